// The routes that only docs/recipes.md uses. Each returns a status and a body, or answers by itself.
import { randomUUID } from 'node:crypto';
import { buffer, json, text } from 'node:stream/consumers';

export function recipeRoutes(commit) {
  let versionChecks = 0;
  return {
    // The old version answers first, as it does while a deploy rolls out.
    'GET /version': () => [200, { commit: ++versionChecks < 2 ? 'old' : commit }],
    'GET /admin': (request, response, user) => [user === 'admin' ? 200 : 403, {}],
    'GET /config': () => [200, { currency: 'EUR', tax: { NL: 21 }, updatedAt: new Date() }],
    'POST /oauth/token': async (request) =>
      new URLSearchParams(await text(request)).get('client_secret')
        ? [200, { access_token: randomUUID() }]
        : [401, {}],
    'POST /graphql': async (request) =>
      (await json(request)).variables.sku === 'A-1'
        ? [200, { data: { product: { name: 'Kettle' } } }]
        : [200, { errors: [{ message: 'no such product' }] }],
    'POST /photos': async (request) => {
      const headers = { 'Content-Type': request.headers['content-type'] };
      const photo = (await new Response(await buffer(request), { headers }).formData()).get('photo');
      return [201, { name: photo.name, type: photo.type }];
    },
    'GET /prices/live': (request, response) => {
      response.writeHead(200, { 'Content-Type': 'text/event-stream' });
      const ticker = setInterval(
        () => response.write('event: price\ndata: {"sku":"A-1","price":24.5}\n\n'),
        20,
      );
      response.on('close', () => clearInterval(ticker));
      return [];
    },
  };
}
