// Bare Node: one login, then COUNT requests, AT_ONCE at a time.
const http = require('node:http');

const [origin, kind, count, latency, atOnce] = process.argv.slice(2);
const agent = new http.Agent({ keepAlive: true });

function send(method, path, headers, body) {
  return new Promise((resolve, reject) => {
    const request = http.request(origin + path, { method, headers, agent }, (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk)).on('end', () => resolve(Buffer.concat(chunks)));
    });
    request.on('error', reject).end(body);
  });
}

async function main() {
  const { token } = JSON.parse(await send('POST', `/login/0/${latency}`, {}, '{"user":"bench"}'));
  let next = 0;
  const work = async () => {
    while (next < count)
      await send('GET', `/${kind}/${next++}/${latency}`, { Authorization: `Bearer ${token}` });
  };
  await Promise.all(Array.from({ length: Number(atOnce) }, work));
  agent.destroy();
}

main();
