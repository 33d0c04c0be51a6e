// Tells the runner which values to replace with `***` in the log.
import * as core from '@actions/core';

type Mask = (value: string) => void;

const STARS = '***';
/** A shorter mask would also hide ordinary text all over the log. */
const MIN_MASK_LENGTH = 4;
/** act prints an `add-mask` line whose value holds `::` or starts with `:`, and may read `%0A` as a line break. */
const MISREAD_BY_ACT = /^:+|:{2,}|%0[AD]:*/;
/** The longest start of a text that act reads correctly. */
const READABLE_START = /[^:].*?(?:(?<=:)(?=:)|(?<=%)(?=0[AD])|$)/s;

/**
 * act prints every output, and hides only the exact text of a mask. So a secret also needs a mask for the form
 * that it has in `barb-captures`, and one that act would misread is masked in pieces.
 */
export function createActMask(send: Mask): Mask {
  const sent: string[] = [];
  const add: Mask = (mask) => {
    sent.push(mask);
    send(mask);
  };
  const asLogged = (text: string): string => sent.reduce((rest, mask) => rest.replaceAll(mask, STARS), text);
  return (value) => {
    for (const form of new Set([value, JSON.stringify(value).slice(1, -1)])) {
      for (const piece of form.split(MISREAD_BY_ACT)) if (piece.length >= MIN_MASK_LENGTH) add(piece);
      // act applies masks in order, so a secret that contains an earlier mask no longer matches its own.
      // What is left of it, or of short pieces, is masked together with the stars around it.
      for (
        let rest = asLogged(form);
        rest.replace(/[*:]/g, '').length >= MIN_MASK_LENGTH;
        rest = asLogged(form)
      )
        add(READABLE_START.exec(rest)?.[0] ?? rest);
    }
  };
}

/** Gitea's runner is built on act, and sets ACT too. */
export function createMask(): Mask {
  return process.env.ACT ? createActMask(core.setSecret) : core.setSecret;
}
