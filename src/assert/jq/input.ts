import { isJson } from '../../support/json-text.ts';
import { nonEmptyLines } from '../../support/text.ts';
import type { ResponseBody } from '../body.ts';
import { checkDepth } from '../../model/json-document.ts';

function isJsonLines(text: string): boolean {
  const lines = nonEmptyLines(text);
  return lines.length > 1 && lines.every(isJson);
}

/** The body as jq takes it: one JSON value, or one per line. */
export function jqInput(body: ResponseBody): string {
  try {
    return body.json().text;
  } catch (error) {
    if (!isJsonLines(body.text())) throw error;
    checkDepth(body.text());
    return body.text();
  }
}
