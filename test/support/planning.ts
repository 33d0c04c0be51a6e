// Plans a suite from its text, with no file system and no process.
import { posix } from 'node:path';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { parseHurl } from '../../src/formats/hurl/parse.ts';
import { plan } from '../../src/plan/plan.ts';

/** The files are selected in the order given, except those whose name starts with `_`. */
export function planOf(files, settings = {}) {
  const testFiles = new Map(
    Object.entries(files).map(([name, lines]) => {
      const parsed = (name.endsWith('.hurl') ? parseHurl : parseBarb)(name, [lines].flat().join('\n'));
      const rows = parsed.each?.values.map((value) => ({
        id: `${name} ${value}`,
        title: `${name} [${value}]`,
        values: new Map([[parsed.each.name, value]]),
      }));
      const testFile = {
        parsed,
        file: name,
        folder: posix.dirname(`/suite/${name}`),
        selected: !posix.basename(name).startsWith('_'),
        variants: rows ?? [{ id: name, title: name }],
        diagnostics: parsed.diagnostics,
      };
      return [name, testFile];
    }),
  );
  for (const [name, testFile] of testFiles) {
    testFile.needs = testFile.parsed.needs.map((need) => ({
      ...need,
      testFile: testFiles.get(posix.join(posix.dirname(name), need.path)),
    }));
  }
  const planned = plan(
    [...testFiles.values()].filter(({ selected }) => selected),
    settings,
  );
  return { ...planned, node: (name) => planned.allNodes.find(({ testFile }) => testFile.file === name) };
}

export const namesOf = (nodes) => nodes.map(({ testFile }) => testFile.file);

/** The files that would be sent if every request passed. */
export const sentBy = ({ nodes }) => namesOf(nodes.filter(({ skipReason }) => !skipReason));

export const providerOf = (planned, file, name) =>
  planned.node(file).bindings.find((binding) => binding.name === name)?.providers[0].testFile.file;

export function tags(text) {
  const words = text.split(', ');
  return {
    tags: {
      wanted: words.filter((word) => !word.startsWith('!')),
      unwanted: words.filter((word) => word.startsWith('!')).map((word) => word.slice(1)),
    },
  };
}

export const texts = (diagnostics) =>
  diagnostics.map(({ file, line, message, hint }) => `${file}:${line} ${message} | ${hint}`);
