// The routes that only docs/recipes.md uses. Each returns a status and a body, or writes the response itself.
import { createHmac } from 'node:crypto';
import { buffer, json, text } from 'node:stream/consumers';

const WEBHOOK_SECRET = 'example-signing-key';
const MAX_WEBHOOK_AGE_SECONDS = 300;
const DAY_MS = 86_400_000;

async function receiveWebhook({ request }) {
  const [, sentAt, signature] = /^t=(\d+),v1=(\w+)$/.exec(request.headers['x-signature']);
  const hmac = createHmac('sha256', WEBHOOK_SECRET).update(`${sentAt}.${await text(request)}`);
  const isRecent = Math.abs(Date.now() / 1000 - sentAt) < MAX_WEBHOOK_AGE_SECONDS;
  return isRecent && signature === hmac.digest('hex') ? [204] : [401, { error: 'wrong signature' }];
}

function reportSales({ query }) {
  const days = (Date.parse(query.get('to')) - Date.parse(query.get('from'))) / DAY_MS;
  return days > 0 ? [200, { days, total: 49 }] : [400, { error: 'from and to must be dates' }];
}

async function storePhoto({ request }) {
  const headers = { 'Content-Type': request.headers['content-type'] };
  const photo = (await new Response(await buffer(request), { headers }).formData()).get('photo');
  return [201, { name: photo.name, type: photo.type }];
}

function streamPrices({ response }) {
  response.writeHead(200, { 'Content-Type': 'text/event-stream' });
  const ticker = setInterval(() => response.write('event: price\ndata: {"sku":"A-1","price":24.5}\n\n'), 20);
  response.on('close', () => clearInterval(ticker));
  return [];
}

export function recipeRoutes({ commit, password, issueToken, subscribers }) {
  let versionChecks = 0;
  return {
    // The old version answers first, as it does while a deploy rolls out.
    'GET /version': () => [200, { commit: ++versionChecks < 2 ? 'old' : commit }],
    'GET /admin': ({ user }) => [user === 'admin' ? 200 : 403, {}],
    'GET /config': () => [200, { currency: 'EUR', tax: { NL: 21 }, updatedAt: new Date() }],
    'GET /sales': reportSales,
    'GET /prices/live': streamPrices,
    'POST /webhooks': receiveWebhook,
    'POST /photos': storePhoto,
    'POST /oauth/token': async ({ request }) => {
      const form = new URLSearchParams(await text(request));
      return form.get('grant_type') === 'client_credentials' && form.get('client_secret') === password
        ? [200, { access_token: issueToken(form.get('client_id')), token_type: 'Bearer' }]
        : [401, { error: 'invalid_client' }];
    },
    'POST /graphql': async ({ request }) =>
      (await json(request)).variables.sku === 'A-1'
        ? [200, { data: { product: { name: 'Kettle' } } }]
        : [200, { errors: [{ message: 'no such product' }] }],
    'POST /subscribers': async ({ request }) => {
      const { email } = await json(request);
      if (subscribers.has(email)) return [409, { error: 'already subscribed' }];
      subscribers.add(email);
      return [201, { email }];
    },
    'GET /subscribers': ({ query }) => [
      200,
      [...subscribers].filter((email) => email === query.get('email')).map((email) => ({ email })),
    ],
    'DELETE /subscribers': ({ query }) => [subscribers.delete(query.get('email')) ? 204 : 404],
  };
}
