import fc from 'fast-check';

/** Seeded and quick. For a long search: FUZZ_SEED=7 FUZZ_FACTOR=100 npm run test:unit */
export function check(property, runs, examples = []) {
  return fc.assert(property, {
    examples,
    seed: Number(process.env.FUZZ_SEED ?? 1),
    numRuns: runs * Number(process.env.FUZZ_FACTOR ?? 1),
  });
}
