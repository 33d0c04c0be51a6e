// As in Hurl, each run adds to the reports that exist. The renderers are those of the action.
import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Problem } from '../../model/diagnostic.ts';
import { headerValue, type Call } from '../../model/exchange.ts';
import { ExactNumber, isObject, toJsonText, type JsonObject, type Value } from '../../model/value.ts';
import { renderHtml } from '../../report/html.ts';
import { renderJson } from '../../report/json.ts';
import { junitDocument, junitSuite } from '../../report/junit.ts';
import type { RedactedRun, Redactor } from '../../report/redact.ts';
import { tapDocument, tapPoints } from '../../report/tap.ts';
import { writeReportFile } from '../../report/write.ts';
import { isJson } from '../../support/json-text.ts';
import type { FlagValues } from '../flags.ts';

/** What the observer gathers for the files that are written at the end. It is not yet redacted. */
export interface Collected {
  json: JsonObject[];
  curl: string[];
  cookies: string[];
  /** The error from the first body that could not be stored. */
  failure?: unknown;
}

const existing = (path: string): string => (existsSync(path) ? readFileSync(path, 'utf8').trim() : '');

function notAReport(path: string, format: string): Problem {
  return new Problem(`${path} exists and is not a ${format} report`, {
    hint: 'Remove it, or name another path.',
  });
}

/** As in Hurl, a stored body is the server's own bytes, not redacted. */
export function storeBody(folder: string, { response }: Call, collected: Collected): string {
  const extension = /json|html|xml/.exec(headerValue(response.headers, 'content-type') ?? '')?.[0];
  const path = `store/${randomUUID()}_response${extension ? `.${extension}` : ''}`;
  try {
    writeReportFile(join(folder, path), response.rawBody);
  } catch (error) {
    collected.failure ??= error;
  }
  return path;
}

function addToTap(path: string, run: RedactedRun): void {
  const text = existing(path);
  if (text !== '' && !/^(?:TAP version \d+|1\.\.\d+)/.test(text)) throw notAReport(path, 'TAP');
  const earlier = [...text.matchAll(/^(not )?ok \d+ - (.*)$/gm)].map(([, not, name = '']) => ({
    ok: !not,
    text: name,
  }));
  writeReportFile(path, tapDocument([...earlier, ...tapPoints(run, false)]));
}

function addToJunit(path: string, run: RedactedRun): void {
  const text = existing(path);
  const earlier = text === '' ? '' : /<testsuites[^>]*>\n?(.*)<\/testsuites>$/s.exec(text)?.[1];
  if (earlier === undefined) throw notAReport(path, 'JUnit');
  writeReportFile(path, junitDocument(earlier + junitSuite(run)));
}

function redactValue(value: Value, redactor: Redactor): Value {
  if (
    typeof value === 'string' ||
    typeof value === 'number' ||
    value instanceof ExactNumber ||
    Buffer.isBuffer(value)
  ) {
    const text = typeof value === 'string' ? value : toJsonText(value);
    const redacted = redactor.text(text);
    return redacted === text ? value : redacted;
  }
  if (Array.isArray(value)) return value.map((item) => redactValue(item, redactor));
  return isObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, member]) => [key, redactValue(member, redactor)]))
    : value;
}

function addToJson(folder: string, files: JsonObject[], redactor: Redactor): void {
  const path = join(folder, 'report.json');
  const text = existing(path) || '[]';
  if (!text.startsWith('[') || !isJson(text)) throw notAReport(path, 'JSON');
  const items = [text.slice(1, -1).trim(), ...files.map((file) => toJsonText(redactValue(file, redactor)))];
  writeReportFile(path, `[${items.filter(Boolean).join(',')}]`);
}

/** store/ holds each run's page and data; index.html shows all the runs together. */
async function addToHtml(folder: string, run: RedactedRun, redactor: Redactor): Promise<void> {
  const store = join(folder, 'store');
  const names = existsSync(store) ? readdirSync(store).filter((name) => /^run-\d+\.json$/.test(name)) : [];
  const { parseReport } = await import('../../report/read-json.ts');
  const runs = [...names.map((name) => parseReport(existing(join(store, name)))), run].sort(
    (left, right) => left.startedAt - right.startedAt,
  );
  const name = `run-${Math.max(0, ...names.map((each) => parseInt(each.slice(4)))) + 1}`;
  writeReportFile(join(store, `${name}.json`), renderJson(run).replaceAll('<', '\\u003c'));
  writeReportFile(join(store, `${name}.html`), renderHtml(run));
  const all = {
    startedAt: runs[0]?.startedAt ?? run.startedAt,
    durationMs: runs.reduce((sum, each) => sum + each.durationMs, 0),
    files: runs.flatMap((each) => each.files).map((file, order) => ({ ...file, order })),
    diagnostics: runs.flatMap((each) => each.diagnostics),
  };
  writeReportFile(join(folder, 'index.html'), renderHtml(redactor.data(all)));
}

/** Writes each file that a flag asks for, and returns what went wrong. */
export async function writeHurlReports(
  flags: FlagValues,
  run: RedactedRun,
  collected: Collected,
  redactor: Redactor,
): Promise<unknown[]> {
  const lines = (all: string[]): string => redactor.text(all.map((line) => `${line}\n`).join(''));
  const cookieHead = ['# Netscape HTTP Cookie File', '# This file was generated by barb'];
  const writers: Record<string, (path: string) => void | Promise<void>> = {
    'report-tap': (path) => addToTap(path, run),
    'report-junit': (path) => addToJunit(path, run),
    'report-json': (path) => addToJson(path, collected.json, redactor),
    'report-html': (path) => addToHtml(path, run, redactor),
    curl: (path) => writeReportFile(path, lines(collected.curl)),
    'cookie-jar': (path) => writeReportFile(path, lines([...cookieHead, ...collected.cookies])),
  };
  const errors: unknown[] = collected.failure ? [collected.failure] : [];
  for (const [flag, write] of Object.entries(writers)) {
    const path = flags.get(flag);
    try {
      if (path !== undefined) await write(path);
    } catch (error) {
      errors.push(error);
    }
  }
  return errors;
}
