import assert from 'node:assert/strict';
import { DOMParser, onWarningStopParsing } from '@xmldom/xmldom';

/** Throws unless the text is well-formed XML 1.0. */
export function parseXml(text) {
  assert.doesNotMatch(text, /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u);
  return new DOMParser({ onError: onWarningStopParsing }).parseFromString(
    text.replaceAll('\ufffd', '?'),
    'text/xml',
  );
}
