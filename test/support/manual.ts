// Reads the examples out of the manual, so that the tests run what the reader sees.
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

/** A page's code blocks in order. `lead` is the paragraph above a block. */
export function codeBlocks(page) {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^(`{3,})(\w*)\n(.*?)^\1$/gms)].map(({ 2: language, 3: code, index }) => ({
    language,
    code,
    lead: text.slice(0, index).trimEnd().split('\n\n').at(-1),
  }));
}

export const codeOf = (page, language) =>
  codeBlocks(page)
    .filter((block) => block.language === language)
    .map(({ code }) => code);

/** A page's .barb blocks, each under the file name in its first line. */
export const namedFiles = (page) =>
  Object.fromEntries(codeOf(page, 'barb').map((code) => [/^## (\S+)/.exec(code)[1], code]));

/** The inputs of our step in a workflow or a list of steps, with the example API as the staging server. */
export function inputsOf(yaml, api, token = '') {
  const filled = yaml
    .replaceAll('https://staging.example.com', api.url)
    .replaceAll('${{ secrets.SMOKE_PASSWORD }}', 'open-sesame')
    .replaceAll('${{ secrets.API_TOKEN }}', token);
  const workflow = parse(filled);
  const steps = workflow.jobs ? Object.values(workflow.jobs)[0].steps : workflow;
  return steps.find(({ uses }) => uses?.includes('barb-action')).with;
}
