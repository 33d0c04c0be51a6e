// `match()` and `search()` as Hurl has them: with Rust's patterns, and a bad one is an error.
import {
  FunctionExpressionType,
  jsonpath,
  JSONPathEnvironment,
  JSONPathTypeError,
  type FilterFunction,
  type Token,
} from 'json-p3';
import { MAX_JSON_DEPTH } from '../../model/limits.ts';
import { errorMessage } from '../../support/errors.ts';
import { compileRegex, isFoundIn } from '../regex/run.ts';

type Expression = jsonpath.expressions.FilterExpression;

function whyNotPattern(value: unknown): string | undefined {
  if (typeof value !== 'string') return 'the pattern must be a string';
  try {
    compileRegex(value);
    return undefined;
  } catch (error) {
    return errorMessage(error).replace('this is', 'the pattern is');
  }
}

/** A pattern that comes from the document is data: a bad one matches nothing. */
function patternFunction(wrap: (pattern: string) => string): FilterFunction {
  return {
    argTypes: [FunctionExpressionType.ValueType, FunctionExpressionType.ValueType],
    returnType: FunctionExpressionType.LogicalType,
    call: (text: unknown, pattern: unknown) =>
      typeof text === 'string' && !whyNotPattern(pattern) && isFoundIn(wrap(String(pattern)), text),
  };
}

class HurlEnvironment extends JSONPathEnvironment {
  override checkWellTypedness(token: Token, values: Expression[]): Expression[] {
    const { FilterExpressionLiteral, StringLiteral } = jsonpath.expressions;
    const pattern = values[1];
    if (pattern instanceof FilterExpressionLiteral) {
      const reason = whyNotPattern(pattern instanceof StringLiteral ? pattern.value : undefined);
      if (reason) throw new JSONPathTypeError(reason, token);
    }
    return super.checkWellTypedness(token, values);
  }
}

export const hurlEnvironment: JSONPathEnvironment = new HurlEnvironment({
  maxRecursionDepth: MAX_JSON_DEPTH + 2,
});
hurlEnvironment.functionRegister.set(
  'match',
  patternFunction((pattern) => `^(?:${pattern})$`),
);
hurlEnvironment.functionRegister.set(
  'search',
  patternFunction((pattern) => pattern),
);
