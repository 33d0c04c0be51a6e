// Decides what the name of a variable, a header or a field says about its value.
import { detached } from '../support/memory.ts';
import { escapeRegExp, percentDecode } from '../support/text.ts';
import { strongest, type Label } from './finding.ts';
import { wordSet } from './values.ts';

export interface SecretPolicy {
  /** The names are in lower case. `*` means every variable and capture. */
  mask: ReadonlySet<string>;
  unmask: ReadonlySet<string>;
  /** If false, only declared values are secret, as in Hurl. */
  detects: boolean;
}

const STRONG_WORD =
  /(?:token|secret|password|passwd|passphrase|passcode|credential|(?:api|access|secret|private)key)s?$|^(?:jwt|pwd)$/;
const WEAK_WORD =
  /(?:cookie|sessionid|sessid)s?$|^(?:auth|authorization|oauth|session|bearer|pass|sid|[cx]srf)$/;
/** `session` may name a whole object or a setting, but these name the credential itself. */
const SESSION_ID = /(?:session_?id|sessid|(?:^|_)sid)s?$/;
/** Any key may be a secret, but these kinds always are: `API_KEY`, `signingKey`. */
const KINDS_OF_KEY = wordSet('api access private signing encryption subscription license master');
/** These say nothing themselves, so the word before them or the parent decides: `session_id`, `password.value`. */
const NEUTRAL_WORDS = wordSet('id ids key keys value values val code pin data raw header');
/** A name that ends in one of these describes a secret and does not hold it: `TOKEN_URL`, `token_type`. */
const METADATA_WORDS = wordSet(
  `url uri urls endpoint host domain port path file dir sock type kind name names prefix field format method methods
   mode scheme provider issuer audience scope scopes region version count length size limit used usage rate expiry
   expires expiration expired at in ttl age lifetime timeout duration seconds ms time date enabled disabled required
   supported valid status state error errors message label description policy hint driver user username email`,
);
/** A name that starts with one of these is a flag or a number: `hasPassword`, `max_tokens`. */
const FLAG_PREFIXES = wordSet('is has use needs requires allow enable max min num total');
/** These only sound secret: `Access-Control-Allow-Credentials`, `prompt_tokens`. */
const NOT_SECRET = /^access-control-|^(?:prompt|completion|input|output|cached|reasoning)_?tokens/i;
const PUBLIC_KEY = /idempotency|public|websocket/i;
/** These work like a key: the bypass of a preview's protection, an upload form's signature, OAuth's device code. */
const KEY_LIKE = /(?<![a-z])bypass|^x-(?:amz|goog)-signature$|^device_?code$/i;
/** In a URL, a signature or an OAuth code grants access. In a header, a signature covers one request only. */
const GRANTS_ACCESS = /(?:(?<![a-z])sig|signature|hmac|^code)$/i;

/** Every name that can get a label contains one of these, so a text is searched for them first. */
const STEMS =
  'token|secret|pass|pwd|credential|cookie|key|sess|auth|jwt|bearer|sid|srf|sig|hmac|code(?=[=%])|device_?code';
const HAS_STEM = new RegExp(STEMS, 'i');
export const MAX_NAME_LENGTH = 200;
const MAX_CACHED_NAMES = 10_000;

function wordsOf(name: string): string[] {
  return name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g)?.map((word) => word.toLowerCase()) ?? [];
}

/** `TOKEN_USER` may name the token's user, but `TOKEN_USER1` is one of several tokens. */
function isMetadata(name: string, words: string[]): boolean {
  const endsInMetadata = METADATA_WORDS.has(words.at(-1) ?? '') && !/user_?\d+$/i.test(name);
  return endsInMetadata || FLAG_PREFIXES.has(words[0] ?? '');
}

const endsInId = (words: string[]): boolean => /^ids?$/.test(words.at(-1) ?? '');

function labelOf(name: string): Label | undefined {
  if (name.length > MAX_NAME_LENGTH || !HAS_STEM.test(name) || /^(?:OLD)?PWD$/.test(name)) return undefined;
  const words = wordsOf(name);
  if (isMetadata(name, words) || NOT_SECRET.test(name)) return undefined;
  const last = words.findLastIndex((word) => !NEUTRAL_WORDS.has(word));
  const strong = words.findLastIndex(
    (word, index) =>
      STRONG_WORD.test(word) || (/^keys?$/.test(word) && KINDS_OF_KEY.has(words[index - 1] ?? '')),
  );
  // The members of `credentials` are secrets, but those of `tokenService` only may be.
  if (strong >= 0) return { name, confidence: 'strong', inherited: strong >= last ? 'strong' : 'weak' };
  if (words[last] === 'pass' || SESSION_ID.test(words.join('_')))
    return { name, confidence: 'strong', inherited: 'weak' };
  if (words.some((word) => WEAK_WORD.test(word))) return { name, confidence: 'weak', inherited: 'weak' };
  const isKey = words.some((word) => /keys?$/.test(word)) && !endsInId(words) && !PUBLIC_KEY.test(name);
  // The members of a key inherit nothing, since `keys` is also a server's list of public keys.
  return isKey || KEY_LIKE.test(name) ? { name, confidence: 'weak' } : undefined;
}

/** Whether this names a credential, as `TOKEN` and `X-Session` do. A plain `key` is as often an id, so it does not. */
export function namesASecret(name: string): boolean {
  return labelOf(name)?.inherited !== undefined;
}

/** Labels names, taking the user's `mask` and `unmask` into account. */
export class NameClassifier {
  /** Matches somewhere in every name that has a label. */
  readonly stems: RegExp;
  private readonly labels = new Map<string, Label | null>();

  constructor(readonly policy: SecretPolicy = { mask: new Set(), unmask: new Set(), detects: true }) {
    const masked = [...policy.mask].filter((name) => name !== '*' && name !== '').map(escapeRegExp);
    this.stems = new RegExp([STEMS, ...masked].join('|'), 'gi');
  }

  /** For a header, or a field of a body. */
  ofField(name: string): Label | undefined {
    const known = this.labels.get(name);
    if (known !== undefined) return known ?? undefined;
    if (this.labels.size >= MAX_CACHED_NAMES) this.labels.clear();
    const copy = detached(name);
    const label = this.classify(percentDecode(copy));
    this.labels.set(copy, label ?? null);
    return label;
  }

  /** For `name=value`, as in a URL or a form. */
  ofParameter(name: string): Label | undefined {
    const grantsAccess = GRANTS_ACCESS.test(name) && !this.isUnmasked(name);
    return this.ofField(name) ?? (grantsAccess ? { name, confidence: 'weak' } : undefined);
  }

  ofVariable(name: string): Label | undefined {
    if (this.isUnmasked(name)) return undefined;
    return this.policy.mask.has('*') ? { name, confidence: 'declared' } : this.ofField(name);
  }

  /** For a member of an object that may have a label itself. An empty name stands for an item of a list. */
  ofMember(parent: Label | undefined, member: string): Label | undefined {
    if (member === '') return parent;
    const own = this.ofField(member);
    if (!parent || this.isUnmasked(member)) return own;
    if (!parent.inherited && /^ids?$/i.test(member)) return own;
    if (parent.confidence === 'declared' || NEUTRAL_WORDS.has(member.toLowerCase()))
      return { ...parent, member, confidence: strongest(parent.confidence, own?.confidence) };
    if (!parent.inherited) return own;
    // `auth.issuer` and `auth.clientId` describe other things, so they inherit one level less.
    const words = wordsOf(member);
    const describes = isMetadata(member, words) || endsInId(words);
    if (describes && parent.inherited === 'weak') return own;
    return {
      name: (own ?? parent).name,
      member,
      confidence: strongest(describes ? 'weak' : parent.inherited, own?.confidence),
      inherited: strongest(parent.inherited, own?.inherited),
    };
  }

  isUnmasked(name: string): boolean {
    return this.policy.unmask.has(name.toLowerCase());
  }

  private classify(name: string): Label | undefined {
    const { mask, unmask, detects } = this.policy;
    // `user[ssn]` and `user.ssn` are the field `ssn`.
    const keys = [name, /([^.[\]]+)[[\]]*$/.exec(name.slice(-MAX_NAME_LENGTH))?.[1] ?? name];
    if (keys.some((key) => mask.has(key.toLowerCase())))
      return { name, confidence: 'declared', inherited: 'declared' };
    return detects && !keys.some((key) => unmask.has(key.toLowerCase())) ? labelOf(name) : undefined;
  }
}
