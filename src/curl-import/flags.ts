// curl's arguments, each under its long name.
import { Problem } from '../model/diagnostic.ts';
import type { Span } from '../model/source.ts';
import { splitOnce } from '../support/text.ts';
import type { Word } from './command.ts';

export interface CurlFlag {
  /** A URL with no flag is named `url`. */
  name: string;
  /** `true` or `false` for a switch. */
  value: string;
  span: Span;
  /** How the command spells the flag, for messages. */
  written: string;
}

const names = (text: string): string[] => text.split(/\s+/);

const VALUE_FLAGS = names(
  `abstract-unix-socket alt-svc aws-sigv4 cacert capath cert cert-type ciphers config connect-timeout connect-to
  continue-at cookie cookie-jar create-file-mode crlfile curves data data-ascii data-binary data-raw data-urlencode
  delegation dns-interface dns-ipv4-addr dns-ipv6-addr dns-servers doh-url dump-header ech egd-file engine
  etag-compare etag-save expect100-timeout form form-string ftp-port happy-eyeballs-timeout-ms haproxy-clientip
  header hsts interface ip-tos json keepalive-cnt keepalive-time key key-type krb libcurl limit-rate local-port
  login-options max-filesize max-redirs max-time netrc-file noproxy oauth2-bearer output output-dir parallel-max
  pass pinnedpubkey preproxy proto proto-default proto-redir proxy proxy-cacert proxy-capath proxy-cert
  proxy-cert-type proxy-ciphers proxy-crlfile proxy-header proxy-key proxy-key-type proxy-pass proxy-pinnedpubkey
  proxy-service-name proxy-tls13-ciphers proxy-tlsauthtype proxy-tlspassword proxy-tlsuser proxy-user proxy1.0 quote
  random-file range rate referer request request-target resolve retry retry-delay retry-max-time service-name
  socks4 socks4a socks5 socks5-hostname speed-limit speed-time stderr telnet-option time-cond tls-max tls13-ciphers
  tlsauthtype tlspassword tlsuser trace trace-ascii trace-config unix-socket upload-file url url-query user
  user-agent variable write-out`,
);

/** They change only what curl prints, or ask for what barb does anyway. */
export const IGNORED_SWITCHES = names(
  'basic buffer disable fail fail-with-body include progress-bar progress-meter show-error show-headers silent verbose',
);

/** Each is the .barb option of the same name. */
export const SHARED_SWITCHES = names(
  `compressed digest http1.0 http1.1 http2 http2-prior-knowledge insecure ipv4 ipv6 location location-trusted netrc
  netrc-optional ntlm path-as-is`,
);

const KNOWN = [...VALUE_FLAGS, ...IGNORED_SWITCHES, ...SHARED_SWITCHES, 'get', 'globoff', 'head', 'next'];

const SHORT_NAMES = new Map(
  names(
    `#=progress-bar 0=http1.0 4=ipv4 6=ipv6 :=next A=user-agent b=cookie C=continue-at c=cookie-jar D=dump-header
    d=data E=cert e=referer F=form f=fail G=get g=globoff H=header I=head i=include K=config k=insecure L=location
    m=max-time N=buffer n=netrc o=output P=ftp-port Q=quote q=disable r=range S=show-error s=silent T=upload-file
    t=telnet-option U=proxy-user u=user v=verbose w=write-out X=request x=proxy Y=speed-limit y=speed-time
    z=time-cond`,
  ).map((pair) => splitOnce(pair, '=')),
);

/** curl takes any start of a name that fits no other. */
function expandAbbreviation(name: string): string {
  const matches = KNOWN.filter((known) => known.startsWith(name));
  return matches.length === 1 ? (matches[0] ?? name) : name;
}

type NextValue = (written: string) => string;

function readLongFlag({ text, span }: Word, nextValue: NextValue): CurlFlag {
  const [written = ''] = /^--[\w.-]*/.exec(text) ?? [];
  const isOff = written.startsWith('--no-');
  const name = expandAbbreviation(written.slice(isOff ? 5 : 2));
  if (isOff || !VALUE_FLAGS.includes(name)) return { name, value: String(!isOff), span, written };
  const value = text === written ? nextValue(written) : text.slice(written.length + 1);
  return { name, value, span, written };
}

function readShortFlags({ text, span }: Word, nextValue: NextValue): CurlFlag[] {
  const flags: CurlFlag[] = [];
  for (let at = 1; at < text.length; at++) {
    const written = `-${text.charAt(at)}`;
    const name = SHORT_NAMES.get(text.charAt(at)) ?? written;
    if (VALUE_FLAGS.includes(name)) {
      return [...flags, { name, value: text.slice(at + 1) || nextValue(written), span, written }];
    }
    if (!/^-[\w#:]$/.test(written)) {
      throw new Problem("this is not one of curl's flags", { span, hint: 'Check the quotes before it.' });
    }
    flags.push({ name, value: 'true', span, written });
  }
  return flags;
}

function parseFlags(words: Word[]): CurlFlag[] {
  const flags: CurlFlag[] = [];
  const rest = words.values();
  for (const word of rest) {
    const { text, span } = word;
    const nextValue: NextValue = (written) => {
      const next = rest.next();
      if (next.done) throw new Problem(`${written} has no value`, { span, hint: 'Copy the whole command.' });
      return next.value.text;
    };
    if (text === '--') continue;
    if (text.startsWith('--')) flags.push(readLongFlag(word, nextValue));
    else if (/^-./.test(text)) readShortFlags(word, nextValue).forEach((flag) => flags.push(flag));
    else flags.push({ name: 'url', value: text, span, written: 'a URL' });
  }
  return flags;
}

/** Remembers which flags were read, so that each of the others can get a note. */
export class CurlFlags {
  private readonly flags: CurlFlag[];
  private readonly used = new Set<string>(IGNORED_SWITCHES);

  /** The words after `curl`. */
  constructor(words: Word[]) {
    this.flags = parseFlags(words);
  }

  /** In the command's order. */
  all(...wanted: string[]): CurlFlag[] {
    for (const name of wanted) this.used.add(name);
    return this.flags.filter(({ name }) => wanted.includes(name));
  }

  last(name: string): CurlFlag | undefined {
    return this.all(name).at(-1);
  }

  isOn(name: string): boolean {
    return this.last(name)?.value === 'true';
  }

  unused(): CurlFlag[] {
    return this.flags.filter(({ name }) => !this.used.has(name));
  }
}

export function notCarried({ written }: CurlFlag, reason?: string): string {
  return `${written} is not carried over${reason ? `: ${reason}` : ''}.`;
}
