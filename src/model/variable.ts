import type { Value } from './value.ts';

export interface Variable {
  value: Value;
  /** What a server sent is data, and is escaped where an author's own text is not. */
  fromServer: boolean;
  /** A `set` line made it. It is escaped like a capture, but not percent-encoded twice. */
  computed?: 'plain' | 'url-encoded';
  /** It is a string of a JSON table, and stays one even if it reads like a number. */
  isString?: boolean;
}

/** `INPUT_*` and `ACTIONS_*` hold the job's credentials. */
export function isVariableOfEnvironment(name: string): boolean {
  return !/^(?:INPUT|ACTIONS)_/i.test(name);
}
