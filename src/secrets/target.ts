import type { Call, Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';

/** Something that may contain secrets. */
export type ScanTarget =
  /** The user said that this is secret. */
  | { kind: 'declared'; name?: string; value: string }
  /** A variable that was passed in, that a file uses, or that a file captured. */
  | { kind: 'variable'; name: string; value: string }
  /** A variable of the environment or an env file. No file may use it, but a server could still echo it. */
  | { kind: 'unused'; name: string; value: string }
  /** The same from a file that is meant for secrets. A random value is secret there, whatever its name. */
  | { kind: 'private'; name: string; value: string }
  /** A capture that is about to become an output of the step. */
  | { kind: 'output'; name: string; value: string }
  /** A text that is about to be shown. */
  | { kind: 'text'; text: string; quotes?: readonly string[] }
  /** A header that is about to be shown. */
  | { kind: 'header'; name: string; value: string }
  /** A request, or as much of it as is known yet. */
  | { kind: 'request'; url?: string; headers?: readonly Header[]; options?: RequestOptions; body?: string }
  | {
      kind: 'response';
      calls: readonly Call[];
      /** The start of the last body, which reports show. */
      preview: string;
      /** Captures, filter results and failed checks. They quote any part of the body, without the name above it. */
      quotes: readonly string[];
      wholeBody(): string;
    };

export type TargetOf<Kind> = Extract<ScanTarget, { kind: Kind }>;
