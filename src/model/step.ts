import type { Diagnostic } from './diagnostic.ts';
import type { Script } from './script.ts';
import type { Span } from './source.ts';

export interface Link {
  step: Step;
  /** The line that declares it. */
  span: Span;
}

/** A file as one node of the run's graph. */
export interface Step {
  script: Script;
  /** The folder that its relative paths start from. */
  folder: string;
  selected: boolean;
  needs: Link[];
  /** What was found wrong before the run. */
  diagnostics: Diagnostic[];
}

export interface PlannedStep extends Step {
  order: number;
  needs: { step: PlannedStep; span: Span }[];
  /** A clean-up file, or a dependency that only those have. */
  runsLast: boolean;
  isNeeded: boolean;
  writes: boolean;
  captureNames: string[];
}
