import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { marked } from 'marked';

/** A job summary as a page, rendered as GitHub-flavoured Markdown with GitHub's styles. */
export function summaryPage(markdown: string): string {
  const style = readFileSync(
    createRequire(import.meta.url).resolve('github-markdown-css/github-markdown-light.css'),
    'utf8',
  );
  const body = marked.parse(markdown, { gfm: true, async: false });
  return `<!doctype html><meta charset="utf-8"><style>${style}</style><body class="markdown-body" style="margin:0;padding:20px">${body}`;
}
