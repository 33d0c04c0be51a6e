// Parses a .http file into one test for each request.
import { REQUEST_BODY, type Capture } from '../../model/check.ts';
import { diagnose, Problem } from '../../model/diagnostic.ts';
import { emptyParsedFile, type Entry, type ParsedFile } from '../../model/parsed-file.ts';
import { globalHeaderName } from '../../model/scripts.ts';
import type { HttpFileSettings } from '../../model/settings.ts';
import { Source, type Span } from '../../model/source.ts';
import { literalTemplate, literalText } from '../../model/template.ts';
import { cached } from '../../support/lazy.ts';
import type { Line } from '../line.ts';
import { readBlocks, type Block } from './blocks.ts';
import { failOnDirectives, readComments, tagOf, tagsNamed } from './comments.ts';
import { EnvironmentProblem, loadEnvironment } from './environment.ts';
import type { FileContext } from './file-context.ts';
import { HTTP, SKIPPED_WRITE } from './format.ts';
import { PlaceholderReader } from './placeholders.ts';
import { readRequest, writtenRequest } from './request.ts';
import { loadScripts, type VariableAccess } from './scripts.ts';
import type { FileScope, Request } from './sections.ts';

/** Above the first ### line, these apply to every request of the file. */
const FILE_DIRECTIVES = ['needs', 'tags', 'cleanup', 'each'];

const isRequest = ({ target, refusal }: Block): boolean => target.length > 0 || refusal !== undefined;

function groupBy<Item>(items: Item[], nameOf: (item: Item) => string | undefined): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const name = nameOf(item);
    if (name !== undefined) cached(groups, name, () => []).push(item);
  }
  return groups;
}

function listRequests(blocks: Block[], source: Source, { requests: chosen }: HttpFileSettings): Request[] {
  const names = blocks.map(
    ({ comments, title }) => tagsNamed(comments, 'name').at(-1)?.value.text || title || undefined,
  );
  const namesakes = groupBy(names, (name) => name);
  return blocks.map((block, index) => {
    const name = names[index];
    const isUnique = name !== undefined && namesakes.get(name)?.length === 1 && !/^\d+$/.test(name);
    const label = name === undefined ? String(index + 1) : isUnique ? name : `${name} #${index + 1}`;
    const section = {
      label,
      name,
      isSelected: chosen.length === 0 || chosen.includes(label) || chosen.includes(name ?? label),
      needs: [],
    };
    const parsed = Object.assign(emptyParsedFile(source, HTTP), { section });
    const start = block.target[0]?.start ?? block.refusal?.details.span?.start ?? 0;
    return { block, name, start, parsed, chained: new Map(), refusal: block.refusal };
  });
}

function scriptCapture(name: string, span: Span, origin: Capture['origin']): Capture {
  const text = literalTemplate(name, span);
  return {
    name: text,
    extraction: { query: { name: 'variable', arguments: [text], span }, filters: [] },
    span,
    origin,
  };
}

/** Declares the global variables that the scripts need from the requests above. */
function declareUses(accesses: VariableAccess[], reader: PlaceholderReader, { setters }: FileScope): void {
  for (const { store, action, name, isConditional, span } of accesses) {
    if (store !== 'global') continue;
    const earlier = name === undefined ? undefined : setters.get(name);
    // If the script may leave the name alone, it has to pass the earlier value on.
    const passesOn =
      isConditional && earlier !== undefined && earlier.parsed.section.skipReason === undefined;
    if (action === 'get' || passesOn)
      for (const each of name ? [name] : setters.keys()) reader.useIfSet(each, span);
  }
}

/** Declares what the scripts set, so that the requests below can depend on this one for it. */
function declareCaptures(accesses: VariableAccess[], entry: Entry, request: Request, file: FileScope): void {
  for (const { store, action, name, span } of accesses) {
    if (name === undefined || action === 'get' || (store !== 'global' && store !== 'headers')) continue;
    const key = store === 'headers' ? globalHeaderName(name) : name;
    if (store === 'headers' && action === 'clear') file.globalHeaders.delete(key);
    else if (store === 'headers') file.globalHeaders.set(key, name);
    if (file.setters.get(key) === request) continue;
    file.setters.set(key, request);
    entry.captures.push(scriptCapture(key, span, store === 'headers' ? 'script-header' : 'script'));
  }
}

function addGlobalHeaders(
  before: VariableAccess[],
  entry: Entry,
  reader: PlaceholderReader,
  file: FileScope,
): void {
  const headers = new Map(file.globalHeaders);
  for (const { store, action, name } of before) {
    if (store !== 'headers' || name === undefined) continue;
    if (action === 'clear') headers.delete(globalHeaderName(name));
    else headers.set(globalHeaderName(name), name);
    reader.ownNames.add(globalHeaderName(name));
  }
  for (const { name } of headers.size > 0 ? entry.headers : [])
    headers.delete(globalHeaderName(literalText(name) ?? ''));
  for (const [key, name] of headers) {
    reader.useIfSet(key, entry.span);
    const value = { parts: [{ name: key, span: entry.span, context: 'text' as const }], span: entry.span };
    (entry.globalHeaders ??= []).push({ name: literalTemplate(name, entry.span), value });
  }
}

function isAllowed({ name, parsed }: Request, { writes }: HttpFileSettings): boolean {
  return Array.isArray(writes)
    ? writes.some((each) => each === name || each === parsed.section.label)
    : writes;
}

async function readSection(request: Request, inherited: Line[], file: FileScope): Promise<void> {
  const { block, parsed } = request;
  const { fileContext } = file;
  if (block.error) throw block.error;
  failOnDirectives(block.laterComments, 'is below the request line');
  const before = await loadScripts(block.before, request, fileContext);
  const after = await loadScripts(block.after, request, fileContext);
  const accesses = [...before.accesses, ...after.accesses];

  const isCleanup = tagsNamed([...inherited, ...block.comments], 'cleanup').some(
    ({ value }) => value.text !== 'false',
  );
  const reader = new PlaceholderReader(request, file, isCleanup);
  const computedNames = tagsNamed(block.comments, 'set').map(({ value }) => value.text.replace(/\s*=.*/, ''));
  for (const name of computedNames) reader.ownNames.add(name).add(REQUEST_BODY);
  declareUses(accesses, reader, file);
  for (const { action, name } of before.accesses) if (action === 'set' && name) reader.ownNames.add(name);

  const entry = readRequest(
    request,
    reader,
    file,
    tagsNamed(block.comments, 'no-auto-encoding').length === 0,
  );
  entry.failsOnErrorStatus = true;
  parsed.entries.push(entry);
  addGlobalHeaders(before.accesses, entry, reader, file);
  // A GraphQL server answers 200 to a query that fails, so without a script of the user's the status is not enough.
  const needsResult = entry.body?.kind === 'graphql' && after.scripts.length === 0;
  const implied = needsResult ? [{ text: '# @graphql: true', start: entry.span.start }] : [];
  readComments([...implied, ...inherited, ...block.comments], entry, request, reader, file);
  declareCaptures(accesses, entry, request, file);
  for (const name of computedNames) file.setters.set(name, request);
  entry.refusal = request.refusal;
  if (!entry.isRead && !isAllowed(request, fileContext.settings)) parsed.section.skipReason = SKIPPED_WRITE;
  if (before.scripts.length + after.scripts.length === 0) return;
  entry.scripts = {
    before: before.scripts,
    after: after.scripts,
    written: writtenRequest(request),
    isInput: (name) => fileContext.input(name) !== undefined,
    lookUp: (name, scope) => reader.lookUp(name, scope, entry.span),
  };
}

function finishSection({ parsed, chained }: Request): void {
  const {
    entries: [entry],
    section,
  } = parsed;
  if (!entry) return;
  entry.captures.push(...chained.values());

  const looped = parsed.each && section.needs.find((need) => need.parsed.each);
  if (!looped) return;
  const hint =
    'Each row would get the value of the last row. Put the flow in a .hurl file, which runs all its requests for each row.';
  const problem = new Problem('this request and the one whose response it uses both have a table', {
    span: looped.span,
    hint,
  });
  parsed.diagnostics.push(diagnose(problem, 'plan', parsed.source));
}

async function parseSections(source: Source, fileContext: FileContext): Promise<ParsedFile[]> {
  const blocks = readBlocks(source.text);
  const requests = listRequests(blocks.filter(isRequest), source, fileContext.settings);
  const file: FileScope = {
    fileContext,
    environment: await loadEnvironment(fileContext),
    definitions: groupBy(
      blocks.flatMap(({ definitions }) => definitions),
      ({ name }) => name,
    ),
    requests: groupBy(requests, ({ name }) => name),
    setters: new Map(),
    globalHeaders: new Map(),
    clashes: new Set(),
  };
  const inherited: Line[] = [];
  let next = 0;
  for (const block of blocks) {
    const lasting = block.title === undefined ? FILE_DIRECTIVES : ['needs'];
    const forLater = block.comments.filter((line) => lasting.includes(tagOf(line)?.name ?? ''));
    const request = isRequest(block) ? requests[next++] : undefined;
    if (request) {
      await readSection(request, inherited, file).catch((error: unknown) => {
        if (!(error instanceof Problem)) throw error;
        request.parsed.diagnostics.push(diagnose(error, 'plan', source));
      });
    } else if (block.error) throw block.error;
    // Other comments beside a directive may be a request that was commented out.
    else if (block.title === undefined || block.comments.every(tagOf))
      failOnDirectives(
        block.comments.filter((line) => !forLater.includes(line)),
        'has no request below it',
      );
    inherited.push(...forLater);
  }
  for (const request of requests) finishSection(request);
  return requests.map(({ parsed }) => parsed);
}

/** Never throws: mistakes are in the diagnostics. */
export async function parseHttp(name: string, text: string, fileContext: FileContext): Promise<ParsedFile[]> {
  const source = new Source(name, text.replace(/\r\n?/g, '\n'));
  const whole = emptyParsedFile(source, HTTP);
  try {
    const sections = await parseSections(source, fileContext);
    if (sections.length > 0) return sections;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    // The line of an environment file is not quoted, because it may hold a secret.
    whole.diagnostics.push(
      error instanceof EnvironmentProblem
        ? { ...diagnose(error, 'plan', error.source), source: undefined }
        : diagnose(error, 'plan', source),
    );
  }
  return [whole];
}
