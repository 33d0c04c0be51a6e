import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of src/ that each one may import. Data moves one way: see docs/development.md. */
const LAYERS = {
  support: [],
  model: ['support'],
  secrets: ['support', 'model'],
  formats: ['support', 'model'],
  plan: ['support', 'model', 'secrets'],
  query: ['support', 'model', 'files'],
  http: ['support', 'model'],
  tables: ['support', 'model'],
  openapi: ['support', 'model', 'formats', 'files', 'query'],
  files: ['support', 'model', 'formats', 'tables', 'secrets'],
  settings: ['support', 'model', 'secrets', 'formats', 'files'],
  run: ['support', 'model', 'secrets', 'formats', 'files', 'plan', 'query', 'http', 'openapi'],
  report: ['support', 'model', 'secrets'],
  suite: ['support', 'model', 'secrets', 'files', 'settings', 'plan', 'query', 'http', 'run', 'report'],
  action: ['support', 'model', 'secrets', 'files', 'settings', 'run', 'report', 'suite'],
  cli: [
    'support',
    'model',
    'secrets',
    'formats',
    'files',
    'settings',
    'plan',
    'query',
    'run',
    'report',
    'suite',
  ],
};
const PURE = ['model', 'secrets', 'formats', 'plan'];
const PRINTING = ['action', 'cli', 'support'];

function layerRules([layer, allowed]) {
  const others = Object.keys(LAYERS).filter((name) => name !== layer && !allowed.includes(name));
  const bans = [
    [`^(\\.\\.\\x2f)+(${others.join('|')})\\x2f`, `${layer}/ may import only: ${allowed.join(', ')}`],
    layer !== 'action' && ['^@actions.(?!glob)', 'Only action/ imports the toolkit.'],
    layer !== 'http' && ['^undici', 'Only http/ imports undici.'],
    PURE.includes(layer) && ['^node:', `${layer}/ does no I/O.`],
  ].filter(Boolean);
  const streams = ['stdout', 'stderr', 'exit'].map((property) => ({ object: 'process', property }));
  return {
    files: [`src/${layer}/**`],
    rules: {
      // By syntax, because no-restricted-imports does not see import().
      'no-restricted-syntax': [
        'error',
        ...bans.map(([pattern, message]) => ({
          selector: `:matches(ImportDeclaration, ImportExpression) > Literal.source[value=/${pattern}/]`,
          message,
        })),
      ],
      'no-restricted-properties': PRINTING.includes(layer) ? 'off' : ['error', ...streams],
    },
  };
}

export default typescript.config(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: globals.node },
    // Control characters are what several patterns here look for.
    rules: { 'no-control-regex': 'off', eqeqeq: 'error' },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['{src,tools,bench}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'max-lines': ['error', 300],
    },
  },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  Object.entries(LAYERS).map(layerRules),
);
