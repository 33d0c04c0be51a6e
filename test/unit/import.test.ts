import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { convertCurl } from '../../src/curl-import/convert.ts';
import { diagnose, Problem } from '../../src/model/diagnostic.ts';
import { Source } from '../../src/model/source.ts';
import { check } from '../support/property.ts';
import { assertEach } from '../support/run.ts';

const FORM = '#Content-Type: application/x-www-form-urlencoded';
const JSON_TYPE = '#Content-Type: application/json';
const raw = String.raw;

/** Without the two lines that most files have. */
const linesOf = (command) =>
  convertCurl(command)
    .file.trimEnd()
    .split('\n')
    .filter((line) => !/^#@(?:location|compressed): false$/.test(line));

function assertFiles(cases) {
  for (const [command, ...lines] of cases) assert.deepEqual(linesOf(command), lines, command);
}

test('the file turns off the redirects and the compression that curl would not use', () => {
  assert.equal(convertCurl('curl -sS h/a').file, '#GET^http://h/a\n#@location: false\n#@compressed: false\n');
  assert.deepEqual(convertCurl('curl -sSL --compr h/a#top'), {
    file: '#GET^http://h/a\n#@max-redirs: 50\n',
    notes: [],
  });
});

test('flags give the method, the query and the body', () => {
  assertFiles([
    ['curl -I h', '#HEAD^http://h'],
    ['curl -XPUT h -d a=1 -db=2', '#PUT^http://h', FORM, '', 'a=1&b=2'],
    ["curl -G h?a=1 --data-urlencode 'q=é &' --url-query +b=%20", '#GET^http://h?a=1&q=%C3%A9+%26&b=%20'],
    ['curl h --json [1, --json 2]', '#POST^http://h', JSON_TYPE, '#Accept: application/json', '', '[1,2]'],
    ['curl h/ -T a/b.txt', '#PUT^http://h/b.txt', '#@body-file: a/b.txt'],
    ['curl -X GET h --data-binary @- < q.txt', '#GET^http://h', FORM, '#@body-file: q.txt'],
    ["curl h -d @- <<'END'\na=$B\n&c\nEND\n", '#POST^http://h', FORM, '', 'a=$B&c'],
    ['curl h -d @- <<END\na=$B\nEND', '#POST^http://h', FORM, '#@template: true', '', 'a={B}'],
    ["curl h -H 'Content-Type: multipart/form-data' -F a=@b.png", '#POST^http://h', '#@form: a=@b.png'],
  ]);
});

test('flags give headers and options', () => {
  assertFiles([
    [
      "curl h -A x -r 5 -H 'A;' -H 'Accept:' -H 'Content-Length: 9'",
      '#GET^http://h',
      '#A:',
      '#User-Agent: x',
      '#Range: bytes=5-',
      '#@no-header: Accept',
    ],
    [
      'curl h -k --http2 -m 1.5 --retry 2 --retry-delay 3 --limit-rate 2k',
      '#GET^http://h',
      '#@http2: true',
      '#@insecure: true',
      '#@retry: 2',
      '#@retry-interval: 3s',
      '#@max-time: 1.5s',
      '#@limit-rate: 2048',
    ],
    ['curl h -k --no-insecure', '#GET^http://h'],
  ]);
});

test('the file matches curl where a default differs, or where flags replace each other', () => {
  assertFiles([
    ['curl h -x proxy', '#GET^http://h', '#@proxy: http://proxy:1080'],
    ['curl h -x http://[::1]/', '#GET^http://h', '#@proxy: http://[::1]:1080/'],
    ['curl h -x ann:pw@proxy:', '#GET^http://h', '#@proxy: http://ann:{PROXY_PASSWORD}@proxy:1080'],
    ['curl h -x proxy:80', '#GET^http://h', '#@proxy: http://proxy:80'],
    ['curl h -x https://proxy', '#GET^http://h', '#@proxy: https://proxy'],
    ["curl h -x proxy --noproxy '*'", '#GET^http://h', '#@proxy:'],
    ['curl h --follow --max-redirs 3', '#GET^http://h', '#@max-redirs: 3'],
    ['curl h -m 0 --connect-timeout 0', '#GET^http://h', '#@max-time: 0s'],
    ['curl h --http2 --http1.1 -6 -4', '#GET^http://h', '#@ipv4: true'],
    ['curl h --proto-default https', '#GET^https://h'],
    ['curl h -T a -T b', '#PUT^http://h/a', '#@body-file: a'],
    ['curl h -X POST --retry 2 --retry-delay 1', '#POST^http://h'],
    ['curl h -X POST --retry 2 --retry-all-errors -f', '#POST^http://h', '#@retry: 2'],
    [
      raw`curl --variable %ID=7 --variable a=b --expand-url 'h/{{ID}}/{{a}}' --expand-header 'A: {{a}}{{unset}}'`,
      '#GET^http://h/{ID:-7}/b',
      '#A: b',
    ],
  ]);
});

test('a switch does not take the URL as its value, and a value is not taken for the URL', () => {
  const switches =
    '--parallel -Z --parallel-immediate --ssl --crlf --keepalive --socks5-gssapi --out-null --';
  const withValues = '--parallel-max-host --sigalgs --ssl-sessions --vlan-priority --httpsig-key --mail-rcpt';
  const commands = [...switches.split(' '), ...withValues.split(' ').map((flag) => `${flag} 1`)];
  assertFiles(commands.map((flags) => [`curl ${flags} h`, '#GET^http://h']));
});

test('where the file cannot act as curl does, a note says how it differs', () => {
  for (const [flags, note] of [
    ['-d a=1 --retry 2', /--retry is not carried over: .*POST again after any failure/],
    ['--retry 2 --retry-delay 1', /retries any failure/],
    ['--retry 2 --retry-all-errors --fail', /doubles the pause/],
    ['-X patch', /The file sends PATCH/],
    ['-L -X POST', /curl sends POST again after every redirect/],
    ["-L -e 'http://a;auto'", /Referer/],
    ['--http2', /http2-prior-knowledge/],
    ['--anyauth', /server choose/],
    ['--digest --ntlm', /server choose/],
    ['--negotiate', /Kerberos/],
    ['--aws-sigv4 osc:osc', /only for the provider aws/],
    ['-d a -r 0-1', /Content-Range/],
    ["-d a -H 'Content-Length: 9'", /real length/],
    ['-G -d a --url-query b', /ignores --url-query/],
    ['-G --data-urlencode "q=$Q"', /already encoded/],
    ['-d "q=$Q"', /not yet encoded/],
    ["-F 'a=b;c'", /semicolon/],
    ["-T '/f{1,2}'", /one file name/],
    ['-x "$PROXY"', /curl takes 1080/],
    ['--noproxy h', /no_proxy/],
    ['--proxy-header @file', /--proxy-header is not carried over/],
    ['--resolve -h:80', /removes an entry/],
    ['--post302', /--post302 is not carried over/],
  ]) {
    const notes = convertCurl(`curl h ${flags}`).notes.filter((text) => !text.startsWith('Set '));
    assertEach(notes, [note]);
  }
  for (const flags of ['-L -d a', "-d ab -H 'Content-Length: 2'", '--retry 0', "-b ''", '--follow -X PUT'])
    assert.deepEqual(convertCurl(`curl h ${flags}`).notes, [], flags);
});

test("Bash's quotes and variables are read", () => {
  assertFiles([
    [raw`curl h -H $'A: it\'s \xc3\xa9 \xe9 \u20ac \\xe9'`, '#GET^http://h', raw`#A: it's é é € \xe9`],
    [raw`curl h -H 'A: \\$B'"\$C\"\d"\ $`, '#GET^http://h', raw`#A: \\$B$C"\d $`],
    [
      '# note\n$ curl "$BASE/a/${ID:-7}" \\ \n  -H "$EXTRA" # note\n',
      '#GET^{BASE}/a/{ID:-7}',
      '#@header: {EXTRA}',
    ],
    [
      'curl h -H "Authorization: Bearer $(vault read ")")"',
      '#GET^http://h',
      '#Authorization: Bearer {COMMAND_SECRET}',
    ],
    [raw`curl 'h/{id}/{{name}}?a\[0\]=1'`, '#GET^http://h/{id}/{name}?a[0]=1'],
    ["curl -g 'h/{id}' -H 'A: {b} {\"c\":1}'", raw`#GET^http://h/\{id}`, raw`#A: \{b} {"c":1}`],
  ]);
});

test("cmd's quotes and variables are read", () => {
  assertFiles([
    [
      'curl ^"http://h/?a=1^&b=^%^C3^%^A9^" ^\n  -H ^"A: it\'s ^\\^"x^\\^"^" ^\n  --data-raw ^"a^\\^\\b^\n\nc^"',
      '#POST^http://h/?a=1&b=%C3%A9',
      '#A: it\'s "x"',
      FORM,
      '',
      'a\\b',
      'c',
    ],
    ['C:\\> curl "%BASE_URL%/%C3%A9" -H "A: \\"a^b"" & c"', '#GET^{BASE_URL}/%C3%A9', '#A: "a^b" & c'],
  ]);
});

test("cmd's quoting is recognised in a command of one line", () => {
  for (const [data, body] of [
    [raw`"^{^\^"a^\^":1^}"`, '{"a":1}'],
    [raw`^"^{^\^"a^\^":^\^"it 'is'^\^"^}^"`, `{"a":"it 'is'"}`],
    [raw`^{^\^"a^\^":1^}`, '{"a":1}'],
    [raw`"^{^\^"a^\^":^\^"$5^\^\n^\^"^}"`, raw`{"a":"$5\n"}`],
    ['"^[1,2^]"', '[1,2]'],
    ['"^{^}"', '{}'],
    ['"price=^$5^!"', 'price=$5!'],
    ['"{""$ref"":1}"', '{"$ref":1}'],
    ['"{""a"":""b c""}"', '{"a":"b c"}'],
    ['"{"""a""":1}"', '{"a":1}'],
    ['a=1^&b=2', 'a=1&b=2'],
    ['"a=1^&b=2"', 'a=1&b=2'],
    ['"a=^%^5B"', 'a=%5B'],
    ['^"a=1^" ^ -s', 'a=1'],
    ['"a=%VALUE%%%20"', 'a={VALUE}%20'],
    ['"^[a-z]+" ^\nMore? -s > out.txt 2>&1', '^[a-z]+'],
    [raw`"{\"a\":\"x^&y\"}" ^${'\n'} -s`, '{"a":"x&y"}'],
    [raw`@C:\data\order.json`, raw`#@body-file: C:\data\order.json`],
    [raw`@- < .\order.json`, raw`#@body-file: .\order.json`],
  ])
    assert.equal(linesOf(`curl "http://h" -d ${data}`).at(-1), body, data);
});

test('a caret or a percent sign in a Bash command is text', () => {
  for (const [data, body] of [
    ['"pattern=^[a-z]+$"', 'pattern=^[a-z]+$'],
    [`'a=^{b c^} %NAME% ^"'`, 'a=^{b c^} %NAME% ^"'],
    ['"a=caf%C3%A9%E9T%E9"', 'a=caf%C3%A9%E9T%E9'],
    [raw`"{\"a\":\"\",\"b\":\"^\"}"`, '{"a":"","b":"^"}'],
    ['"pattern=^$"', 'pattern=^$'],
    ['"version=^1.2"', 'version=^1.2'],
  ])
    assert.equal(linesOf(`curl "http://h" -d ${data}`).at(-1), body, data);
});

test('a body keeps what a file would trim or misread', () => {
  const tail = (data) => linesOf(`curl h --data-raw ${data}`).slice(-3);
  assert.deepEqual(tail("'a=b '"), ['#@template: true', '', 'a=b {NO_TEXT:-}']);
  assert.deepEqual(tail("'#?status == 1'"), ['#@template: true', '', '{NO_TEXT:-}#?status == 1']);
  assert.deepEqual(tail("'a={NAME}'"), ['#@template: true', '', raw`a=\{NAME}`]);
});

test('a credential is never printed, wherever it is', () => {
  const json = '-H Content-Type:application/json -d';
  for (const [rest, expected] of [
    ['-u ann:s3cr3t', '#@user: ann:{PASSWORD}'],
    ['-us3cr3t:', '#@user: {API_KEY}:'],
    ['-u ann', '#@user: ann:{PASSWORD}'],
    ['-u "ann:${P:-s3cr3t}"', '#@user: ann:{P}'],
    ['--oauth2-bearer s3cr3t', '#Authorization: Bearer {TOKEN}'],
    ['-H "Authorization: s3cr3t$rest"', '#Authorization: {TOKEN}'],
    ['-H "X-Api-Key: s3cr3t" -H "Api-Key: s3cr3t-2"', '#Api-Key: {API_KEY_2}'],
    ['-H "x-rapidapi-key: s3cr3t0123456789"', '{RAPIDAPI_KEY_SECRET}'],
    ['-H "X-Token: s3cr3t-12" -H "X-Echo: a s3cr3t-12"', '#X-Echo: a {TOKEN}'],
    ['-b "a=s3cr3t; b=$B"', '#Cookie: a={A_COOKIE}; b={B}'],
    ['-e "http://h/?a=1&access_token=s3cr3t"', 'a=1&access_token={ACCESS_TOKEN}'],
    ['-x ann:s3cr3t@proxy:1', '#@proxy: http://ann:{PROXY_PASSWORD}@proxy:1'],
    ['-x proxy:1 -U ann:s3cr3t', '#@proxy: http://ann:{PROXY_PASSWORD}@proxy:1'],
    ['-E c.pem:s3cr3t', '#@cert: c.pem:{CERT_PASSWORD}'],
    ['--tlspassword s3cr3t --unknown=s3cr3t', '--unknown is not carried over'],
    ['-G -d "key=s3cr3t0123456789&sort_key=name"', '?key={KEY_SECRET}&sort_key=name'],
    ['-d "user%5Bpassword%5D=s3cr3t&a=1"', 'user%5Bpassword%5D={USER_PASSWORD}&a=1'],
    ['--data-urlencode \'q={"token":"s3cr3t"}\'', 'q={Q_SECRET}'],
    ['-F \'pwd="s3cr3t";type=text/plain\'', '#@form: pwd={PWD_SECRET};type=text/plain'],
    [raw`${json} '{"password": "a\"s3cr3t", "n": 1}'`, '{"password": "{PASSWORD}", "n": 1}'],
    [
      `${json} '{"credentials":{"pin":12,"all":["s3cr3t"]},"b":"c"}'`,
      '{"pin":{PIN_SECRET},"all":["{ALL_SECRET}"]},"b":"c"}',
    ],
    [raw`${json} '{"query":"{ login(password: \"s3cr3t\") }"}'`, raw`password: \"{PASSWORD}\"`],
    [`${json} '{"db":"postgres://app:s3cr3t@db/shop"}'`, 'app:{PASSWORD}@db'],
    [`${json} '{"a":"eyJhbGciOiJub25lIn0.s3cr3t.x"}'`, '{"a":"{TOKEN}"}'],
    ['-H Content-Type:text/xml -d \'<a><w:Password t="x">s3cr3t</w:Password></a>\'', '>{PASSWORD}<'],
    [
      raw`-H Content-Type:multipart/form-data -d $'--b\r\nContent-Disposition: form-data; name="token"\r\n\r\ns3cr3t\r\n--b--'`,
      '\n\n{TOKEN}\n--b--',
    ],
  ]) {
    const { file, notes } = convertCurl(`curl h ${rest}`);
    const printed = [file, ...notes].join('\n');
    assert.doesNotMatch(printed, /s3cr3t/);
    assert.ok(printed.includes(expected), printed);
  }
  assert.deepEqual(linesOf('curl https://ann:s3@cr3t@h/'), ['#GET^https://ann:{PASSWORD}@h/']);
});

test('what is left out is named', () => {
  const { notes } = convertCurl('curl http://h/[1-3] http://h/b -b jar -O --socks5 p -w x > out');
  for (const part of ['output', 'first URL', 'range in the URL', '-b is', '-O is', '--socks5 is', '-w is']) {
    assert.ok(
      notes.some((note) => note.includes(part)),
      part,
    );
  }
});

test('what cannot be imported is refused at its line', () => {
  for (const [command, expected] of [
    ['', /^undefined: this is not a curl command/],
    ['\nwget h', /^2: this is not a curl command/],
    ['curl -s', /^1: the command has no URL/],
    ['curl h \\\n | jq', /^2: a pipe/],
    ['curl ^"h^" ^\n | more', /^2: a pipe/],
    ['curl h\n\ncurl i', /^3: a second command/],
    ['curl h && rm x', /^1: a second command/],
    ['curl h?a=1&b=2', /^1: this & ends/],
    ['curl h --next i', /second request/],
    ["curl h \\\n -d 'a\nb", /^2: this quote is not closed/],
    ['curl h -H “A: b”', /typographic/],
    ['curl h/<id>', /a blank to fill in/],
    ['curl h -H A: b', /belongs to no flag/],
    ['curl h \\\n -H', /^2: -H has no value/],
    ['curl h -X PURGE', /the method of a .barb file/],
    ['curl http://ann:pass#word@h', /port is not a number/],
    ['curl ftp://h', /not ftp/],
    ['curl h -X DELETE \\\n -d a', /^2: with DELETE, .* only from a file/],
    ['curl ftp.example.test/a', /not ftp/],
    ['curl -V h', /sends no request/],
    ['curl --url @list', /URL from a file/],
    ['curl h -F a=@b,c', /several parts/],
    ["curl h --variable a@f --expand-data '{{a}}'", /from a file/],
    ["curl h --variable a=b --expand-data '{{a:url}}'", /with a function/],
    ['curl h -d @-', /standard input/],
    ['curl h -d a -F b=c', /only one of/],
    [raw`curl h -d $'a\r\nb'`, /line ends/],
    [raw`curl h -d $'\x00'`, /binary/],
    [raw`curl h -H $'A: b\n#@needs: c'`, /line break/],
    ['curl h \\\n -m soon', /^2: .*max-time takes a duration/],
  ]) {
    assert.throws(
      () => convertCurl(command),
      (error) => {
        const { line, message } = diagnose(error, 'plan', new Source('', command));
        assert.match(`${line}: ${message}`, expected);
        return true;
      },
    );
  }
});

test('any text gives a file with no marks left, or a problem', () => {
  const words = [
    ' -d ',
    ' -H ',
    ' -F ',
    ' -u ',
    ' -b ',
    ' -T ',
    ' -x ',
    ' --json ',
    '$A',
    'token',
    '%00',
    '{"token":',
    "$'",
    '<<',
  ];
  const text = fc.string({ unit: fc.constantFrom(...words, ...' a1=:@&\'"\\\n${}()^`<>#/'), maxLength: 14 });
  const property = fc.property(text, (rest) => {
    try {
      const { file, notes } = convertCurl(`curl h${rest}`);
      return !(file + notes).includes('\0');
    } catch (error) {
      return error instanceof Problem;
    }
  });
  check(property, 1500);
});
