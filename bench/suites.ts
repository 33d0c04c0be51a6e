// The files with which the action does a job.
import { LOGIN_BODY, loginUrl, urlsOf, type Files, type Job } from './job.ts';

const AUTHORIZATION = '#Authorization: Bearer {TOKEN}';

export const loginOnly = (job: Job): Files => ({
  'login.barb': `#POST^${loginUrl(job)}\n#TOKEN$$.token\n\n${LOGIN_BODY}\n`,
});

/** A file for each request, with these lines below its first two. */
export function eachFile(
  lines: (index: number, count: number) => string,
  method: string = 'GET',
): (job: Job) => Files {
  return (job) => {
    const files = urlsOf(job).map((url, index) => [
      `read-${index}.barb`,
      `#${method}^${url}\n${AUTHORIZATION}\n${lines(index, job.count)}\n`,
    ]);
    return { ...loginOnly(job), ...Object.fromEntries(files) };
  };
}

export const withLine = (line: (index: number) => string, method?: string): ((job: Job) => Files) =>
  eachFile((index) => `#>login.barb\n${line(index)}`, method);

export const flat = withLine(() => '');

const needs = (index: number): string => `#@needs: read-${index}.barb`;

export const chain = eachFile((index) => (index === 0 ? '#@needs: login.barb' : needs(index - 1)));

/** Half of the files need the one in the middle, which needs the other half. */
export const hub = eachFile((index, count) => {
  const middle = count / 2;
  if (index !== middle) return index < middle ? '#@needs: login.barb' : needs(middle);
  return Array.from({ length: middle }, (_, other) => needs(other)).join('\n');
});

export const rows = (job: Job): Files => ({
  ...loginOnly(job),
  'read.barb': `#GET^{URL}\n${AUTHORIZATION}\n#>login.barb\n#@each: urls.csv\n`,
  'urls.csv': ['url', ...urlsOf(job)].join('\n'),
});

export function oneHurlFile(job: Job): Files {
  const login = `POST ${loginUrl(job)}\n${LOGIN_BODY}\nHTTP 200\n[Captures]\ntoken: jsonpath "$.token"\n`;
  const entries = urlsOf(job).map((url) => `GET ${url}\nAuthorization: Bearer {{token}}\nHTTP 200\n`);
  return { 'all.hurl': login + entries.join('') };
}

/** A .hurl file for each flow, which logs in and then reads. */
export function loggingIn(isMarked: boolean): (job: Job) => Files {
  return (job) => {
    const reads = { ...job, count: job.flow?.methods.length ?? 0 };
    const text = `${isMarked ? '# @login: true\n' : ''}${oneHurlFile(reads)['all.hurl']}`;
    return Object.fromEntries(urlsOf(job).map((_, index) => [`session-${index}.hurl`, text]));
  };
}

/** A folder for each flow, which creates a record, reads it, updates it and cleans it up. */
export function folders(job: Job): Files {
  const files = urlsOf(job).flatMap((url, index) =>
    (job.flow?.methods ?? []).map((method, step) => {
      const target = step === 0 ? url : `${job.origin}/${job.kind}/{ID}/${job.latency}`;
      const link = step === 0 ? '#ID$$.id' : `#@${method === 'DELETE' ? 'cleanup' : 'needs'}: 0.barb`;
      return [
        `flow-${index}/${step}.barb`,
        `#${method}^${target}\n${AUTHORIZATION}\n#@needs: ../login.barb\n${link}\n`,
      ];
    }),
  );
  return { ...loginOnly(job), ...Object.fromEntries(files) };
}
