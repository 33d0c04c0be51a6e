import type { Check } from '../../model/check.ts';
import { Problem } from '../../model/diagnostic.ts';
import { testPredicate } from '../predicates.ts';
import type { Scope } from '../scope.ts';
import { JsonDocument } from './document.ts';

export async function checkExpected(
  { path }: Extract<Check, { kind: 'expect' }>,
  scope: Scope,
): Promise<Problem[]> {
  const expected = JsonDocument.parse(scope.readContent({ kind: 'file', path }).toString());
  if (!expected) throw new Problem('this file is not JSON', { span: path.span });
  const actual = scope.body.json();
  const isEqual = await testPredicate(
    '==',
    await actual.exact(actual.root, []),
    await expected.exact(expected.root, []),
  );
  return isEqual ? [] : [new Problem('the body differs')];
}
