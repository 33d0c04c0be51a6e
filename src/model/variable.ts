import type { Value } from './value.ts';

export interface Variable {
  value: Value;
  /** What a server sent is data, and is escaped where an author's own text is not. */
  fromServer: boolean;
}

/** `INPUT_*` and `ACTIONS_*` hold the job's credentials. */
export function isVariableOfEnvironment(name: string): boolean {
  return !/^(?:INPUT|ACTIONS)_/i.test(name);
}
