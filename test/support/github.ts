import { reply, serve } from './server.ts';

export const PULL_REQUEST = { name: 'pull_request', payload: { pull_request: { number: 7 } } };

const commitsOf = ({ earlier = [], head }) => [...earlier, head.sha];

/**
 * GitHub's REST API for comments and pull requests, under an Enterprise Server prefix.
 * Beside GitHub's own fields, a pull request may have `isFork`, `isFromDefaultBranch`, and its `earlier` commits.
 * With `isGitea` it differs as Gitea 1.25 does for a token that lacks the scope read:user.
 */
export async function serveGitHub(
  t,
  { comments = [], pulls = [], login, intercept = () => undefined, start = serve, isGitea = false } = {},
) {
  const user = login ? { login, type: 'User' } : { login: 'github-actions[bot]', type: 'Bot' };
  const author = isGitea ? { id: 2, login } : user;
  const reactions = new Set();
  const page = (items, { path, query }) => {
    const [size, number] = [Math.min(Number(query.per_page ?? 30), 100), Number(query.page ?? 1)];
    const next = `<${server.url}${path}?per_page=${size}&page=${number + 1}>; rel="next"`;
    return [
      200,
      items.slice((number - 1) * size, number * size),
      number * size < items.length ? { Link: next } : {},
    ];
  };
  const answer = (request) => {
    const route = `${request.method} ${request.path.replace(/^\/api\/v[13](\/repos\/example\/shop)?/, '')}`;
    const { body } = JSON.parse(request.body || '{}');
    const id = Number(/\d+/.exec(route)?.[0]);
    const pull = pulls.find(({ number }) => number === id);
    if (!request.headers.authorization) return [401, { message: 'Requires authentication' }];
    if (body?.length > 65_536) return [422, { message: 'Body is too long (maximum is 65536 characters)' }];
    if (isGitea && route === 'GET /user')
      return [403, { message: 'token does not have at least one of required scope(s)' }];
    if (isGitea && route.startsWith('GET /commits/')) return [404, { message: 'Not Found' }];
    if (isGitea && route.endsWith('/reactions')) {
      const { content } = JSON.parse(request.body);
      if (request.method === 'DELETE') return [200, { deleted: reactions.delete(content) }];
      const status = reactions.has(content) ? 200 : 201;
      reactions.add(content);
      return [status, { user: author, content }];
    }
    if (route === 'GET /user')
      return login ? [200, author] : [403, { message: 'Resource not accessible by integration' }];
    if (route === 'GET /pulls') {
      const { head } = request.query;
      const open = pulls.filter(({ state }) => state === 'open');
      return page(head && !isGitea ? open.filter((each) => each.head.label === head) : open, request);
    }
    if (pull && /^GET \/pulls\/\d+$/.test(route)) return [200, pull];
    if (pull && /^GET \/pulls\/\d+\/commits$/.test(route))
      return page(
        (isGitea ? commitsOf(pull).reverse() : commitsOf(pull).slice(0, 250)).map((sha) => ({ sha })),
        request,
      );
    if (/^GET \/commits\/\w+\/pulls$/.test(route))
      return page(
        pulls.filter(
          (each) =>
            !each.isFork && !each.isFromDefaultBranch && commitsOf(each).some((sha) => route.includes(sha)),
        ),
        request,
      );
    if (/^GET \/issues\/\d+\/comments$/.test(route))
      return page(
        comments.filter((comment) => comment.issue === id),
        request,
      );
    if (/^POST \/issues\/\d+\/comments$/.test(route)) {
      comments.push({ id: 5000 + comments.length, issue: id, body, user: author });
      return [201, comments.at(-1)];
    }
    const comment = /^PATCH \/issues\/comments\/\d+$/.test(route) && comments.find((each) => each.id === id);
    return comment ? [200, Object.assign(comment, { body })] : [404, { message: 'Not Found' }];
  };
  const server = await start(t, {
    '*': (request, response) => {
      const [status, data, headers] = intercept(request) ?? answer(request);
      reply(status, data, { 'Content-Type': 'application/json', ...headers })(request, response);
    },
  });
  return {
    ...server,
    comments,
    pulls,
    reactions,
    env: { GITHUB_API_URL: `${server.url}/api/${isGitea ? 'v1' : 'v3'}` },
  };
}
