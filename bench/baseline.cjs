// Bare Node, 8 requests at a time. The argument is a job, as in job.ts.
const { origin, kind, count, latency, isSequential, flow } = JSON.parse(process.argv[2]);
const http = require(origin.startsWith('https') ? 'node:https' : 'node:http');

const agent = new http.Agent({ keepAlive: true });

function send(method, path, token, body) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  return new Promise((resolve, reject) => {
    const request = http.request(origin + path, { method, headers, agent }, (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk)).on('end', () => resolve(Buffer.concat(chunks)));
    });
    request.on('error', reject).end(body);
  });
}

async function logIn() {
  return JSON.parse(await send('POST', `/login/0/${latency}`, undefined, '{"user":"bench"}')).token;
}

async function main() {
  const shared = flow?.logsIn ? undefined : await logIn();
  let next = 0;
  const work = async () => {
    while (next < count) {
      const path = `/${kind}/${next++}/${latency}`;
      const token = shared ?? (await logIn());
      for (const method of flow?.methods ?? ['GET']) await send(method, path, token);
    }
  };
  await Promise.all(Array.from({ length: isSequential ? 1 : 8 }, work));
  agent.destroy();
}

main();
