// The groups for .http files: beside the same .hurl file, and with scripts.
import { action } from './contenders.ts';
import type { Group } from './groups.ts';
import { LOGIN_BODY, loginUrl, urlsOf, type Files, type Job } from './job.ts';
import { oneHurlFile } from './suites.ts';

const SCRIPT = '\n> {% client.test("has an id", () => client.assert(response.body.id !== undefined)); %}\n';

/** The first `scripts` requests have a response handler. */
function oneHttpFile(scripts: number): (job: Job) => Files {
  return (job) => {
    const login = `# @name login\n# @login: true\nPOST ${loginUrl(job)}\n\n${LOGIN_BODY}\n`;
    const reads = urlsOf(job).map(
      (url, index) =>
        `GET ${url}\nAuthorization: Bearer {{login.response.body.$.token}}\n${index < scripts ? SCRIPT : ''}`,
    );
    return { 'all.http': [login, ...reads].join('\n###\n') };
  };
}

export function httpGroups(job: (count: number, more?: Partial<Job>) => Job): Group[] {
  const inputs = { files: 'all.http' };
  return [
    {
      title: '2,000 requests in one .http file',
      rounds: 7,
      entrants: () => ({
        '.hurl': [action(oneHurlFile, { files: 'all.hurl' }), job(2000)],
        '.http': [action(oneHttpFile(0), inputs), job(2000)],
      }),
    },
    {
      // The second row less the first is the engine's start. The third less the second is 500 scripts.
      title: 'scripts in a .http file of 501 requests',
      rounds: 7,
      entrants: () => ({
        'no script': [action(oneHttpFile(0), inputs), job(501)],
        '1 script': [action(oneHttpFile(1), inputs), job(501)],
        '501 scripts': [action(oneHttpFile(501), inputs), job(501)],
      }),
    },
  ];
}
