// What a name says of its value.
import { escapeRegExp, percentDecode } from '../support/text.ts';
import { strongest, type Confidence, type Label } from './finding.ts';

export interface SecretPolicy {
  /** Lower-case names; `*` is every variable and capture. */
  mask: ReadonlySet<string>;
  unmask: ReadonlySet<string>;
  /** False to treat as secret only what was declared so, as Hurl does. */
  detects: boolean;
}

const wordSet = (text: string): Set<string> => new Set(text.split(/\s+/));

const CERTAIN_WORD =
  /(?:token|secret|password|passwd|passphrase|passcode|credential|(?:api|access|secret|private)key)s?$|^(?:jwt|pwd)$/;
/** These name a secret at the end of a name, and often something else before it: `SESSION`, `SESSION_STORE`. */
const LIKELY_WORD =
  /(?:cookie|sessionid|sessid)s?$|^(?:auth|authorization|oauth|session|bearer|pass|sid|[cx]srf)$/;
const KINDS_OF_KEY = wordSet('api access private signing encryption subscription license master');
/** These pass on what stands before or above them: `session_id`, `{"password": {"value": …}}`. */
const NEUTRAL_WORDS = wordSet('id ids key keys value values val code pin data raw header');
/** As the last word, these describe a secret and do not hold it: `TOKEN_URL`, `token_type`. */
const METADATA_WORDS = wordSet(
  `url uri urls endpoint host domain port path file dir sock type kind name names prefix field format method methods
   mode scheme provider issuer audience scope scopes region version count length size limit used usage rate expiry
   expires expiration expired at in ttl age lifetime timeout duration seconds ms time date enabled disabled required
   supported valid status state error errors message label description policy hint driver user username email`,
);
/** As the first word, these make a question or a quantity: `hasPassword`, `max_tokens`. */
const FLAG_PREFIXES = wordSet('is has use needs requires allow enable max min num total');
/** `Access-Control-Allow-Credentials`, `prompt_tokens`, `completion_tokens_details`. */
const NOT_SECRET = /^access-control-|^(?:prompt|completion|input|output|cached|reasoning)_?tokens/i;

/** Every name that says anything holds one of these, so text is searched for them alone. */
const STEMS = 'token|secret|pass|pwd|credential|cookie|key|sess|auth|jwt|bearer|sid|srf';
const HAS_STEM = new RegExp(STEMS, 'i');
const MAX_NAME_LENGTH = 200;
const MAX_CACHED_NAMES = 10_000;

function wordsOf(name: string): string[] {
  return name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g)?.map((word) => word.toLowerCase()) ?? [];
}

/** `TOKEN_USER` may name the token's user, but `TOKEN_USER1` is one of several tokens. */
function isMetadata(name: string): boolean {
  const words = wordsOf(name);
  return (
    (METADATA_WORDS.has(words.at(-1) ?? '') && !/user_?\d+$/i.test(name)) || FLAG_PREFIXES.has(words[0] ?? '')
  );
}

function confidenceOfName(name: string): Confidence | undefined {
  if (name.length > MAX_NAME_LENGTH || !HAS_STEM.test(name) || /^(?:OLD)?PWD$/.test(name)) return undefined;
  if (isMetadata(name) || NOT_SECRET.test(name)) return undefined;
  const words = wordsOf(name);
  const isKey = (word: string, index: number): boolean =>
    /^keys?$/.test(word) && KINDS_OF_KEY.has(words[index - 1] ?? '');
  if (words.some((word, index) => CERTAIN_WORD.test(word) || isKey(word, index))) return 'certain';
  const last = words.findLast((word) => !NEUTRAL_WORDS.has(word)) ?? '';
  if (last === 'pass' && words.length > 1) return 'certain';
  if (LIKELY_WORD.test(last)) return 'likely';
  return words.some((word) => LIKELY_WORD.test(word)) ? 'faint' : undefined;
}

export function namesASecret(name: string): boolean {
  return confidenceOfName(name) !== undefined;
}

/** Judges names, with the user's `mask` and `unmask`. */
export class NameClassifier {
  /** Matches somewhere in every name that has a label. */
  readonly stems: RegExp;
  private readonly labels = new Map<string, Label | null>();

  constructor(readonly policy: SecretPolicy) {
    const masked = [...policy.mask].filter((name) => name !== '*' && name !== '').map(escapeRegExp);
    this.stems = new RegExp([STEMS, ...masked].join('|'), 'gi');
  }

  /** For a header, a parameter or a field of a body. */
  ofField(name: string): Label | undefined {
    const known = this.labels.get(name);
    if (known !== undefined) return known ?? undefined;
    if (this.labels.size >= MAX_CACHED_NAMES) this.labels.clear();
    // A copy, since a slice would keep its whole body in memory.
    const copy = Buffer.from(name).toString();
    const label = this.classify(percentDecode(copy));
    this.labels.set(copy, label ?? null);
    return label;
  }

  ofVariable(name: string): Label | undefined {
    if (this.isUnmasked(name)) return undefined;
    return this.policy.mask.has('*') ? { name, confidence: 'declared' } : this.ofField(name);
  }

  /** For a member of something that may have a label itself. An empty name is an item of a list. */
  ofMember(parent: Label | undefined, name: string): Label | undefined {
    if (name === '') return parent;
    const own = this.ofField(name);
    if (!parent || this.isUnmasked(name)) return own;
    const isInsideSecret = parent.confidence === 'certain' || parent.isInsideSecret === true;
    if (parent.confidence === 'declared' || NEUTRAL_WORDS.has(name.toLowerCase()))
      return { name: parent.name, confidence: strongest(parent.confidence, own?.confidence), isInsideSecret };
    const inherited = isInsideSecret && !isMetadata(name) ? 'likely' : 'faint';
    return { name: (own ?? parent).name, confidence: strongest(inherited, own?.confidence), isInsideSecret };
  }

  isUnmasked(name: string): boolean {
    return this.policy.unmask.has(name.toLowerCase());
  }

  private classify(name: string): Label | undefined {
    const { mask, unmask, detects } = this.policy;
    // `user[ssn]` and `user.ssn` are the field `ssn`.
    const keys = [name, /([^.[\]]+)[[\]]*$/.exec(name.slice(-MAX_NAME_LENGTH))?.[1] ?? name];
    if (keys.some((key) => mask.has(key.toLowerCase()))) return { name, confidence: 'declared' };
    if (!detects || keys.some((key) => unmask.has(key.toLowerCase()))) return undefined;
    const confidence = confidenceOfName(name);
    return confidence && { name, confidence };
  }
}
