// The log of --verbose: `>` is what was sent, `<` what was received, `*` a remark.
import { diagnose, Problem, type Diagnostic } from '../../model/diagnostic.ts';
import type { Call } from '../../model/exchange.ts';
import type { RequestOptions } from '../../model/options.ts';
import type { Source } from '../../model/source.ts';
import { describe } from '../../model/value.ts';
import { curlCommand } from '../../report/shell.ts';
import type { Attempt } from '../../runner/context.ts';
import { curlArguments } from '../../runner/results/curl.ts';
import { excerpt } from '../../support/text.ts';
import { formatDuration, formatSize } from '../../support/units.ts';

const MAX_BODY_LENGTH = 65_536;

function verbosityOf(options: RequestOptions): RequestOptions['verbosity'] {
  if (options['very-verbose']) return 'debug';
  if (options.verbose !== undefined) return options.verbose ? 'verbose' : undefined;
  return options.verbosity;
}

/** Hurl fails an entry that asks for both, so a file that passed here would not pass there. */
export function redactInVerboseErrors({ entry, options, exchange }: Attempt, source: Source): Diagnostic[] {
  const asksForLog = entry.options.some(({ name }) => name.includes('verbos')) && verbosityOf(options);
  if (!exchange || !asksForLog) return [];
  const problem = new Problem('an entry with the verbose option cannot redact a capture', {
    hint: 'Remove the option, and run with --verbose.',
  });
  return entry.captures
    .filter(({ secret }) => secret)
    .map(({ span }) => diagnose(problem, 'runtime', source, span));
}

export function responseHead({ response }: Call): string[] {
  return [
    `HTTP/${response.version} ${response.status}`,
    ...response.headers.map(({ name, value }) => `${name}: ${value}`),
    '',
  ];
}

function callLines(call: Call): string[] {
  const { pathname, search } = new URL(call.url);
  const sent = [
    `${call.method} ${pathname}${search}`,
    ...call.requestHeaders.map(({ name, value }) => `${name}: ${value}`),
    '',
  ];
  return [...sent.map((line) => `> ${line}`), ...responseHead(call).map((line) => `< ${line}`)];
}

/** The caller redacts this. Bodies keep their own lines, so that a secret of several lines is still found whole. */
export function verboseLog(attempt: Attempt): string {
  const { request, exchange, body, captures, errors, index } = attempt;
  const verbosity = verbosityOf(attempt.options);
  if (!verbosity) return '';
  const calls = exchange?.calls.flatMap(callLines) ?? [];
  const lines = verbosity === 'brief' ? calls : [`* Entry ${index}`];
  if (verbosity !== 'brief') {
    if (request)
      lines.push(
        `* ${curlCommand(curlArguments(request, process.cwd()).map((text) => excerpt(text, MAX_BODY_LENGTH)))}`,
      );
    lines.push(...calls);
    if (exchange)
      lines.push(
        `* Received ${formatSize(exchange.last.response.rawBody.length)} in ${formatDuration(exchange.durationMs)}`,
      );
    if (verbosity === 'debug' && body) lines.push('* Response body:', body.preview(MAX_BODY_LENGTH));
    for (const [name, value] of captures) lines.push(`* Captured ${name}: ${excerpt(describe(value), 1000)}`);
    for (const { message } of errors) lines.push(`* Failed: ${message}`);
  }
  return lines.map((line) => `${line.trimEnd()}\n`).join('');
}
