/** How sure it is that a value is a secret. */
export type Confidence =
  /** The user said so. */
  | 'declared'
  /** It has a name such as `password`, a format such as a JWT's, or a place such as the Authorization header. */
  | 'strong'
  /** It has a name such as `session` or `key`, which proves little, so the value decides. */
  | 'weak';

/** What a name says about the value under it. */
export interface Label {
  /** The secret name. For `credentials.pin`, that is `credentials`. */
  name: string;
  /** The value's own name, if it only inherits the label. For `credentials.pin`, that is `pin`. */
  member?: string;
  confidence: Confidence;
  /** The confidence that its members inherit, if the value is an object. */
  inherited?: Confidence;
}

/** A possible secret in a text. */
export interface Finding extends Label {
  start: number;
  end: number;
  /** The text from `start` to `end`, unescaped. */
  value: string;
  /** A cookie's value is never shown in its header, whatever it looks like. */
  isCookie?: boolean;
  /** It was found only because it is part of JSON that is secret as a whole. */
  isPart?: boolean;
}

/** Returns false for a value that is not needed, so that the rows of a long list cost little. */
export type FindingFilter = (name: string, written: string) => boolean;

export function strongest(left: Confidence, right: Confidence | undefined): Confidence {
  return right === 'declared' || (right === 'strong' && left === 'weak') ? right : left;
}

export function findingAt(start: number, written: string, label: Label, value: string = written): Finding {
  const { name, member, confidence } = label;
  return { start, end: start + written.length, value, name, member, confidence };
}
