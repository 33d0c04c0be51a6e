// The names of curl's flags, from its manual. A flag that is in none of these lists is read as a switch.
import { AUTH_OPTIONS } from '../model/options.ts';
import { splitOnce } from '../support/text.ts';

const names = (text: string): string[] => text.split(/\s+/);

export const VALUE_FLAGS = names(
  `abstract-unix-socket alt-svc aws-sigv4 cacert capath cert cert-type ciphers config connect-timeout connect-to
  continue-at cookie cookie-jar create-file-mode crlfile curves data data-ascii data-binary data-raw
  data-urlencode delegation dns-interface dns-ipv4-addr dns-ipv6-addr dns-servers doh-url dump-header ech
  egd-file engine etag-compare etag-save expect100-timeout form form-string ftp-account ftp-alternative-to-user
  ftp-method ftp-port ftp-ssl-ccc-mode happy-eyeballs-timeout-ms haproxy-clientip header hostpubmd5
  hostpubsha256 hsts httpsig-algo httpsig-headers httpsig-key httpsig-keyid interface ip-tos ipfs-gateway json
  keepalive-cnt keepalive-time key key-type knownhosts krb krb4 libcurl limit-rate local-port login-options
  mail-auth mail-from mail-rcpt max-filesize max-redirs max-time netrc-file noproxy oauth2-bearer output
  output-dir parallel-max parallel-max-host pass pinnedpubkey preproxy proto proto-default proto-redir proxy
  proxy-cacert proxy-capath proxy-cert proxy-cert-type proxy-ciphers proxy-crlfile proxy-header proxy-key
  proxy-key-type proxy-pass proxy-pinnedpubkey proxy-service-name proxy-tls13-ciphers proxy-tlsauthtype
  proxy-tlspassword proxy-tlsuser proxy-user proxy1.0 pubkey quote random-file range rate referer request
  request-target resolve retry retry-delay retry-max-time sasl-authzid service-name sigalgs socks4 socks4a
  socks5 socks5-gssapi-service socks5-hostname speed-limit speed-time ssl-sessions stderr telnet-option
  tftp-blksize time-cond tls-max tls13-ciphers tlsauthtype tlspassword tlsuser trace trace-ascii trace-config
  unix-socket upload-file upload-flags url url-query user user-agent variable vlan-priority write-out`,
);

/** These change only what curl prints, or ask for what barb does anyway. */
export const IGNORED_SWITCHES = names(
  'basic buffer disable fail fail-with-body include progress-bar progress-meter show-error show-headers silent verbose',
);

/** Each is the .barb option of the same name. */
export const SHARED_SWITCHES = [
  ...names(
    'http1.0 http2 http2-prior-knowledge insecure ipv4 ipv6 location-trusted netrc netrc-optional path-as-is',
  ),
  ...AUTH_OPTIONS.filter((name) => !VALUE_FLAGS.includes(name)),
];

/** The importer reads these, or they would be mistaken for the start of a longer name. */
const OTHER_SWITCHES = names(
  `anyauth compressed crlf follow ftp-ssl-ccc get globoff head help http1.1 http3 http3-only keepalive location manual
  negotiate next parallel retry-all-errors socks5-gssapi ssl version`,
);

export const LONG_NAMES = [...VALUE_FLAGS, ...IGNORED_SWITCHES, ...SHARED_SWITCHES, ...OTHER_SWITCHES];

export const SHORT_NAMES = new Map(
  names(
    `#=progress-bar 0=http1.0 4=ipv4 6=ipv6 :=next A=user-agent b=cookie C=continue-at c=cookie-jar D=dump-header
    d=data E=cert e=referer F=form f=fail G=get g=globoff H=header h=help I=head i=include K=config k=insecure
    L=location M=manual m=max-time N=buffer n=netrc o=output P=ftp-port Q=quote q=disable r=range S=show-error
    s=silent T=upload-file t=telnet-option U=proxy-user u=user V=version v=verbose w=write-out X=request x=proxy
    Y=speed-limit y=speed-time z=time-cond`,
  ).map((pair) => splitOnce(pair, '=')),
);
