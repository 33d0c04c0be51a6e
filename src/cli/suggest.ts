// Suggests a flag for one that does not exist.
import { didYouMean } from '../support/text.ts';

/** For each of our flags, what curl, Hurl, Bruno, Newman and test runners call it. */
const NAMES_IN_OTHER_TOOLS: Record<string, string[]> = {
  insecure: ['-k', '--no-verify', '--skip-ssl'],
  header: ['-H'],
  jobs: ['-j', '--parallel', '--concurrency', '--workers'],
  timeout: ['-m', '--max-time'],
  retry: ['--retries'],
  tags: ['-t', '--grep', '--only', '--exclude-tags'],
  'fail-fast': ['-x', '--bail'],
  'env-file': ['-e', '--env', '--environment', '--dotenv', '--variables-file', '--secrets-file'],
  variable: ['-e', '--env', '--env-var', '--set', '--base-url'],
  'all-headers': ['-i', '--include'],
  verbose: ['--debug', '--very-verbose', '--trace'],
  'dry-run': ['--list', '--plan'],
  update: ['-u', '--update-snapshots'],
  'report-junit': ['--junit', '--reporter'],
  'captures-file': ['--export-env', '--export-environment', '--outputs'],
  openapi: ['--swagger', '--spec'],
};

export function suggestFlag(written: string, table: Record<string, { help?: string }>): string {
  const listed = Object.keys(table).filter((name) => table[name]?.help !== undefined);
  const word = written.replace(/^-+/, '');
  const equivalents = listed.filter((name) => NAMES_IN_OTHER_TOOLS[name]?.includes(written));
  const completions = listed.filter(
    (name) => word.length > 2 && (name.startsWith(word) || name.endsWith(`-${word}`)),
  );
  const names = (equivalents.length > 0 ? equivalents : completions).map((name) => `--${name}`);
  if (names.length > 0) return `Did you mean ${names.slice(0, 4).join(' or ')}?`;
  const near = word.length > 2 ? didYouMean(word, listed) : undefined;
  return near?.replace('mean ', 'mean --') ?? 'See --help.';
}
