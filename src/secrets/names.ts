// Whether a name says that its value is secret.

const SECRET_WORD =
  /(?:token|secret|password|passwd|passphrase|credential|cookie|apikey|sessionid|sessid)s?$|^(?:auth|authorization|oauth|session|jwt|bearer|pwd|pass|sid)$/;
const KINDS_OF_KEY = new Set([
  'api',
  'access',
  'private',
  'signing',
  'encryption',
  'subscription',
  'license',
]);

/** As the last word, these describe a secret and do not hold it: `TOKEN_URL`, `token_type`. */
const DESCRIBING = new Set(
  `url uri urls endpoint host domain port path file dir sock type kind name names prefix field format method methods
   mode scheme provider issuer audience scope scopes region version count length size limit used usage rate expiry
   expires expiration expired at in ttl age lifetime timeout duration seconds ms time date enabled disabled required
   supported valid status state error policy hint user username email`.split(/\s+/),
);
/** As the first word, these make a question or a quantity: `hasPassword`, `max_tokens`. */
const ASKING = new Set([
  'is',
  'has',
  'use',
  'needs',
  'requires',
  'allow',
  'enable',
  'max',
  'min',
  'num',
  'total',
]);

/** A quick first test, for text that is mostly free of such names. */
export const MAY_NAME_A_SECRET = /token|secret|pass|pwd|credential|cookie|key|sess|auth|jwt|bearer|sid/i;

export function namesASecret(name: string): boolean {
  if (name.length > 200 || !MAY_NAME_A_SECRET.test(name) || name === 'PWD') return false;
  const words = name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g)?.map((word) => word.toLowerCase()) ?? [];
  if (DESCRIBING.has(words.at(-1) ?? '') || ASKING.has(words[0] ?? '')) return false;
  return words.some(
    (word, index) =>
      SECRET_WORD.test(word) || (/^keys?$/.test(word) && KINDS_OF_KEY.has(words[index - 1] ?? '')),
  );
}
