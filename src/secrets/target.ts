import type { Call, Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';

/** Somewhere that a secret may be. */
export type ScanTarget =
  /** The user said that this is secret. */
  | { kind: 'declared'; name?: string; value: string }
  /** A variable that was passed in, that a file uses, or that it captured. */
  | { kind: 'variable'; name: string; value: string }
  /** A variable of the environment or the env file that no file may use, but a server could still echo. */
  | { kind: 'unused'; name: string; value: string }
  /** A capture that is about to become a step's output. */
  | { kind: 'output'; name: string; value: string }
  /** A text that is about to be shown, and what is shown of it bare. */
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
      /** Texts that were taken from anywhere in the response and stand bare: captures, filter results, failed checks. */
      quotes: readonly string[];
      wholeBody(): string;
    };
