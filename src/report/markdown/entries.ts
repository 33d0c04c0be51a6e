// The entry that explains one cause of failure, or one warning. It stands outside the table, where text can wrap.
import { isError, type Diagnostic } from '../../model/diagnostic.ts';
import { mainRequest, type RequestResult, type TestResult } from '../../model/result.ts';
import { counted, excerpt, grouped } from '../../support/text.ts';
import { groupReason, reasonOf, sharedReason, type Member, type NonEmpty } from '../causes.ts';
import { detailLines, withoutRepeats } from '../diagnostics.ts';
import { renderWhileFits } from '../fit.ts';
import { oneLine } from '../plain-text.ts';
import { curlAdvice, formatBody } from '../wording.ts';
import { ICONS, link, listItems, requestList, responseTitle, status, type Page } from './parts.ts';
import { advice, block, code, folded, FULL_WIDTH, prose } from './text.ts';

const MOST_DIAGNOSTICS = 12;
const MOST_ENTRIES_UNFOLDED = { failure: 5, error: 5, warning: 3 };
/** The other tests of a group this small are shown in full. In a larger group each gets one line. */
const SMALL_GROUP = 5;
const INLINE_BODY = 200;
const FOLDED_BODY = 6000;
const LONGEST_CURL = 4000;

export type EntryKind = keyof typeof MOST_ENTRIES_UNFOLDED;

const indented = (html: string): string => html && `<dl><dd>${html}</dd></dl>`;

function heading(diagnostic: Diagnostic, reason: string, count: string | undefined): string {
  const icon = isError(diagnostic) ? ICONS.failed : ICONS.warning;
  return `<h4>${icon} ${prose(reason)}${count ? ` (${count})` : ''}</h4>`;
}

function place(page: Page, { file, line }: Diagnostic): string {
  if (file === undefined) return '';
  return link(page, file, code(oneLine(page.names.file(file)) + (line ? `:${line}` : '')), line);
}

/** The source line and the values as code, and then the hint as a sentence. */
function explanation(diagnostic: Diagnostic, request?: RequestResult): string {
  const { hint, source = '' } = diagnostic;
  const all = detailLines({ ...withoutRepeats(diagnostic, request), hint: undefined });
  // Carets would point at the wrong place under a line that wraps.
  const lines = source.length > FULL_WIDTH - 8 ? all.filter((line) => !/^ *\| *\^+$/.test(line)) : all;
  const help = hint?.includes('\n') ? block(hint) : hint && `<p>${advice(hint)}</p>`;
  return (lines.length > 0 ? block(lines.join('\n')) : '') + (help ?? '');
}

function requestOf({ test, diagnostics: [first] }: Member): RequestResult | undefined {
  return test.requests[first.request ?? -1] ?? mainRequest(test);
}

/** "orders/get.barb:7 · GET /orders/1001 · 200" */
function locationLine(page: Page, member: Member): string {
  const { test, diagnostics } = member;
  const [first] = diagnostics;
  const request = requestOf(member);
  const sent = page.names.requestOf(test, request);
  const needsTitle = test.title !== undefined || first.file !== test.file;
  const facts = [
    needsTitle && code(oneLine(excerpt(page.names.title(test), 200))),
    place(page, first),
    sent && code(excerpt(sent, 300)),
    status(request),
  ];
  return facts.filter(Boolean).join(' · ');
}

function failedRequest(page: Page, test: TestResult): RequestResult | undefined {
  const request = mainRequest(test);
  return page.bodies !== 'none' && request?.verdict === 'failed' ? request : undefined;
}

function responseDetails(request: RequestResult): string {
  const body = request.response?.body.trim() ?? '';
  const { curl, log } = request;
  const response =
    body.length <= INLINE_BODY && !body.includes('\n')
      ? body && `<p>Response: ${code(body)}</p>`
      : folded(responseTitle(request), block(excerpt(formatBody(excerpt(body, FOLDED_BODY)), FOLDED_BODY)));
  const title = `Repeat with curl${prose(curlAdvice(curl ?? ''))}`;
  const logged = log ? folded('Script log', block(excerpt(log, FOLDED_BODY))) : '';
  return response + logged + (curl ? folded(title, block(excerpt(curl, LONGEST_CURL))) : '');
}

/** `reason` is what the heading above has said. */
function memberInFull(page: Page, member: Member, reason: string, intro: string = ''): string {
  const { test, diagnostics } = member;
  const parts = diagnostics.slice(0, MOST_DIAGNOSTICS).map((diagnostic, index) => {
    const own = reasonOf(diagnostic);
    const where = index > 0 && diagnostic.line !== diagnostics[0].line ? ` · ${place(page, diagnostic)}` : '';
    const title = index > 0 || own !== reason ? `<p><b>${prose(own)}</b>${where}</p>` : '';
    return title + explanation(diagnostic, requestOf(member));
  });
  const left = diagnostics.length - parts.length;
  if (left > 0) parts.push(`<p>And ${grouped(left)} more, which the log lists.</p>`);
  if (isError(diagnostics[0])) {
    const request = failedRequest(page, test);
    parts.push(requestList(page, test), request ? responseDetails(request) : '');
  }
  return `<p>${intro}${locationLine(page, member)}</p>${parts.join('')}`;
}

/** One line, with the test's own reason and the start of its body where those differ from the first test's. */
function memberInBrief(page: Page, member: Member, reason: string, first: Member): string {
  const own = reasonOf(member.diagnostics[0]);
  const bodyOf = ({ test }: Member): string => failedRequest(page, test)?.response?.body.trim() ?? '';
  const body = isError(member.diagnostics[0]) && bodyOf(member) !== bodyOf(first) ? bodyOf(member) : '';
  const facts = [
    locationLine(page, member),
    own !== reason && prose(own),
    body && code(oneLine(excerpt(body, INLINE_BODY))),
  ];
  return facts.filter(Boolean).join(' · ');
}

export function testEntry(page: Page, members: NonEmpty<Member>): string {
  const [first, ...others] = members;
  const reason = groupReason(members);
  const title = heading(first.diagnostics[0], reason, others[0] && counted(members.length, 'test'));
  if (others.length === 0) return title + indented(memberInFull(page, first, reason));
  const list =
    members.length <= SMALL_GROUP
      ? `<blockquote>${listItems(page, others, (member) => memberInFull(page, member, reason)).join('<hr>')}</blockquote>`
      : `<ul><li>${listItems(page, others, (member) => memberInBrief(page, member, reason, first)).join('</li><li>')}</li></ul>`;
  const more = folded(`${counted(others.length, 'more test')} with this cause`, list);
  return title + indented(memberInFull(page, first, reason, 'For example, ') + more);
}

/** The entry for an error or a warning that belongs to no test. */
export function runEntry(page: Page, diagnostics: NonEmpty<Diagnostic>): string {
  const [first, ...others] = diagnostics;
  const title = heading(
    first,
    sharedReason(diagnostics),
    others[0] && `${grouped(diagnostics.length)} times`,
  );
  const where = first.file === undefined ? '' : `<p>${place(page, first)}</p>`;
  const item = (each: Diagnostic): string => [place(page, each), prose(reasonOf(each))].join(' ');
  const more =
    others[0] && folded(`${grouped(others.length)} more`, listItems(page, others, item).join('<br>'));
  return title + indented(where + explanation(first) + (more ?? ''));
}

/** The first few entries are open and the others are folded. */
export function renderEntries<Group>(
  groups: Group[],
  entry: (group: Group) => string,
  noun: EntryKind,
  maxBytes: number,
): string {
  const entries = renderWhileFits(groups, entry, maxBytes);
  const rest = entries.slice(MOST_ENTRIES_UNFOLDED[noun]);
  const left = groups.length - entries.length;
  return [
    ...entries.slice(0, MOST_ENTRIES_UNFOLDED[noun]),
    rest.length > 0
      ? folded(`<b>Details of ${counted(rest.length, `more ${noun}`)}</b>`, rest.join('\n'))
      : '',
    left > 0 ? `<p>The log has the details of ${counted(left, `more ${noun}`)}.</p>` : '',
  ].join('');
}
