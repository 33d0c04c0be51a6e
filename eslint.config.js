import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const BASE = ['support', 'model'];
/** The folders of src/ that each one may import. Data moves one way: see docs/development.md. */
const LAYERS = {
  support: [],
  model: ['support'],
  secrets: BASE,
  formats: BASE,
  http: BASE,
  scripting: BASE,
  'load/files': BASE,
  plan: [...BASE, 'secrets'],
  report: [...BASE, 'secrets'],
  schema: [...BASE, 'load/files'],
  assert: [...BASE, 'load/files', 'http', 'schema'],
  settings: [...BASE, 'secrets', 'formats', 'load/files'],
  load: [...BASE, 'secrets', 'formats', 'load/files', 'settings', 'plan', 'assert', 'scripting'],
  runner: [
    ...BASE,
    'secrets',
    'formats',
    'load/files',
    'settings',
    'plan',
    'assert',
    'load',
    'http',
    'report',
    'scripting',
  ],
  openapi: [...BASE, 'secrets', 'formats', 'load/files', 'plan', 'schema', 'assert', 'http', 'runner'],
  action: [...BASE, 'secrets', 'load/files', 'settings', 'runner', 'openapi', 'report'],
  'curl-import': [...BASE, 'secrets', 'formats'],
};
LAYERS.cli = Object.keys(LAYERS).filter((name) => !['action', 'http'].includes(name));
const PURE = ['model', 'secrets', 'formats', 'plan'];
const PRINTING = ['action', 'cli', 'support'];

function layerRules([layer, allowed]) {
  const others = Object.keys(LAYERS).filter((name) => name !== layer && !allowed.includes(name));
  const folders = others.map((name) => (name === 'load' ? 'load(?!/files/)' : name)).join('|');
  const bans = [
    [`^(\\.\\./)+(${folders})/`, `${layer}/ may import only: ${allowed.join(', ')}`],
    layer !== 'action' && ['^@actions.(?!glob)', 'Only action/ imports the toolkit.'],
    layer !== 'http' && ['^undici', 'Only http/ imports undici.'],
    PURE.includes(layer) && ['^node:(?!vm)', `${layer}/ does no I/O.`],
  ].filter(Boolean);
  const streams = ['stdout', 'stderr', 'exit'].map((property) => ({ object: 'process', property }));
  return {
    files: [`src/${layer}/**`],
    ignores: layer === 'load' ? ['src/load/files/**'] : [],
    rules: {
      // By syntax, because no-restricted-imports does not see import().
      'no-restricted-syntax': [
        'error',
        ...bans.map(([pattern, message]) => ({
          selector: `:matches(ImportDeclaration, ImportExpression) > Literal.source[value=/${pattern.replaceAll('/', '\\x2f')}/]`,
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
