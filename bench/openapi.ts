// Generated requests: how their cost grows with the spec, and how discovery uses `jobs`.
import { action, moduleBaseline, type Contender } from './contenders.ts';
import type { Group } from './groups.ts';
import { loginUrl, type Files, type Job } from './job.ts';

type JobMaker = (count: number, more?: Partial<Job>) => Job;

const answering = (schema: object): object => ({
  get: { responses: { 200: { description: 'OK', content: { 'application/json': { schema } } } } },
});
const ref = (index: number): object => ({ $ref: `#/components/schemas/S${index}` });
const indexes = (count: number): number[] => [...Array(count).keys()];

function suite(job: Job, paths: [string, object][], schemas: [string, object][] = []): Files {
  return {
    'login.barb': `#POST^${loginUrl(job)}\n#TOKEN$$.token\n#@share-header: Authorization: Bearer {TOKEN}\n`,
    'api.json': JSON.stringify({
      openapi: '3.0.3',
      paths: Object.fromEntries(paths),
      components: { schemas: Object.fromEntries(schemas) },
    }),
  };
}

/** Each operation has a schema of its own. If they are linked, each one leads to all the others. */
const operations =
  (areLinked: boolean) =>
  (job: Job): Files => {
    const { count, latency } = job;
    const links = (index: number): object =>
      areLinked ? { next: ref((index + 1) % count), other: ref((index * 7) % count) } : {};
    const schemaOf = (index: number): object => ({
      type: 'object',
      required: ['id'],
      properties: { id: { type: 'integer' }, ...links(index) },
    });
    return suite(
      job,
      indexes(count).map((index) => [`/item/${index}/${latency}`, answering(ref(index))]),
      indexes(count).map((index) => [`S${index}`, schemaOf(index)]),
    );
  };

/** Half of the operations are lists, and each of the others takes its id from one of them. */
function listsAndItems(job: Job): Files {
  const lists = indexes(job.count / 2).map((index) => `/list/${index}/${job.latency}`);
  return suite(
    job,
    lists.flatMap((path) => [path, `${path}/{id}`]).map((path) => [path, answering({ type: 'array' })]),
  );
}

const smoke =
  (files: (job: Job) => Files, more: Record<string, string> = {}): Contender =>
  (job) =>
    action(files, {
      openapi: 'api.json',
      'openapi-base': job.origin,
      'openapi-smoke': 'true',
      'openapi-needs': 'login.barb',
      ...more,
    })(job);

export function openApiGroups(job: JobMaker): Group[] {
  const discovering = smoke(listsAndItems, { 'openapi-discover': 'true' });
  const tenfold = (title: string, contender: Contender): Group => ({
    title: `OpenAPI scale, ${title}`,
    rounds: 3,
    entrants: () => ({ '250 operations': [contender, job(250)], '2,500 operations': [contender, job(2500)] }),
  });
  const slow = job(200, { latency: 50 });
  return [
    tenfold('separate schemas', smoke(operations(false))),
    tenfold('linked schemas', smoke(operations(true))),
    tenfold('discovery', discovering),
    {
      title: 'OpenAPI discovery, 200 operations at 50 ms',
      rounds: 3,
      entrants: () => ({ 'bare Node, a module': [moduleBaseline, slow], 'barb-action': [discovering, slow] }),
    },
  ];
}
