import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync } from 'node:fs';
import { connect } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { workspaceOf } from './run.ts';
import { closedPort } from './server.ts';
import { authority, identity } from './tls.ts';

const program = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'nginx'))
  .find((path) => existsSync(path));

export const needsNginx = { skip: !program && 'nginx is not installed' };

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1');
    socket.on('error', () => resolve(false)).on('connect', () => socket.end(() => resolve(true)));
  });

/** Starts nginx with these directives in a server that listens plainly, with TLS, and with plain HTTP/2. */
export async function serveNginx(t, directives, files = {}) {
  const ports = new Set();
  while (ports.size < 3) ports.add(await closedPort());
  const [plain, secure, h2c] = ports;
  const { cert, key } = identity();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  const folder = workspaceOf({
    ...files,
    'server.pem': cert + key,
    'ca.pem': authority,
    'nginx.conf': `
      daemon off; master_process off; pid nginx.pid; error_log stderr crit; events {}
      http {
        access_log off;
        ${temporary.map((name) => `${name}_temp_path ${name};`).join(' ')}
        server {
          listen 127.0.0.1:${plain}; listen 127.0.0.1:${secure} ssl http2; listen 127.0.0.1:${h2c} http2;
          ssl_certificate server.pem; ssl_certificate_key server.pem; ssl_client_certificate ca.pem;
          root .;
          ${directives}
        }
      }`,
  });
  chmodSync(folder, 0o755);
  const nginx = spawn(program, ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const exited = once(nginx, 'exit');
  t.after(() => nginx.kill() && exited);
  while (!(await isListening(h2c))) {
    if (nginx.exitCode !== null) throw new Error('nginx did not start');
    await sleep(20);
  }
  return {
    http: `http://127.0.0.1:${plain}`,
    https: `https://127.0.0.1:${secure}`,
    h2c: `http://127.0.0.1:${h2c}`,
  };
}
