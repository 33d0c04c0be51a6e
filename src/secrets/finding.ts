/** Why a value is taken for a secret, strongest first. */
export const CONFIDENCES = [
  /** The user said so. */
  'declared',
  /** A name such as `password`, a shape such as a JWT's, or a place such as the Authorization header. */
  'certain',
  /** A name such as `session`, or a member of `credentials`. */
  'likely',
  /** A name such as `auth_realm`, a member of `session`, or any cookie. */
  'faint',
] as const;

export type Confidence = (typeof CONFIDENCES)[number];

/** A name, and what it says of its value. */
export interface Label {
  name: string;
  confidence: Confidence;
  /** Somewhere above it is a name that is certain. */
  isInsideSecret?: boolean;
}

export interface Finding extends Label {
  /** Where it stands in the text that it was found in. */
  start: number;
  end: number;
  /** What that range spells once unescaped. */
  value: string;
  /** A cookie's value, which is not shown in its header whatever it looks like. */
  isCookie?: boolean;
  /** A piece of JSON that is secret as a whole. Nothing else speaks for it. */
  isPart?: boolean;
}

/** Lets the caller pass over the rows of a long list, before they cost anything. */
export type FindingFilter = (name: string, written: string) => boolean;

export function strongest(left: Confidence, right: Confidence | undefined): Confidence {
  return right !== undefined && CONFIDENCES.indexOf(right) < CONFIDENCES.indexOf(left) ? right : left;
}

export function findingAt(start: number, written: string, label: Label, value: string = written): Finding {
  return { start, end: start + written.length, value, name: label.name, confidence: label.confidence };
}

/** Findings of a part of a text, as findings of the whole. */
export function shifted(findings: Finding[], offset: number): Finding[] {
  return findings.map((finding) => ({
    ...finding,
    start: finding.start + offset,
    end: finding.end + offset,
  }));
}
