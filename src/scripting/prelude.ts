// The objects of JetBrains' HTTP Client, as JavaScript that runs inside the engine before each script.
// It reaches the outside only through `host`, which takes and returns JSON text.

/** The name under which a script's own lines appear in a stack trace. */
export const SCRIPT_NAME = 'script.js';

export const PRELUDE = String.raw`(host) => {
  const { parse, stringify } = JSON;
  const call = (...args) => {
    const { value, error } = parse(host(stringify(args)));
    if (error !== undefined) throw new Error(error);
    return value;
  };
  const once = (make) => {
    let kept;
    return () => (kept ??= [make()])[0];
  };
  const shown = (value) =>
    typeof value !== 'object' || value instanceof Error ? String(value) : stringify(value);
  const refuse = (name) => () => {
    throw new Error(name + ' is not supported');
  };

  const EXIT = Symbol('exit');
  const describe = (error) => ({
    message: error?.name === 'Error' ? String(error.message) : shown(error),
    stack: String(error?.stack),
  });
  const fail = (error) => void (error === EXIT || call('fail', describe(error)));

  let queue;
  let timers = [];
  let lastTimer = 0;
  const setTimeout = (work, milliseconds, ...args) => {
    timers.push({ id: ++lastTimer, due: Date.now() + (Number(milliseconds) || 0), work, args });
    return lastTimer;
  };

  const store = (scope) => ({
    set: (name, value) => call('set', scope, String(name), value ?? null),
    get: (name) => call('get', scope, String(name)) ?? null,
    clear: (name) => call('clear', scope, String(name)),
    clearAll: () => call('names', scope).forEach((name) => call('clear', scope, name)),
    isEmpty: () => call('names', scope).length === 0,
  });
  const global = { ...store('global'), headers: store('headers') };
  const environment = { get: store('environment').get };
  const log = (...values) => call('log', values.map(shown).join(' '));

  const client = {
    global,
    variables: { global, environment, file: store('file'), request: store('request') },
    log,
    test(name, work) {
      const id = call('addTest', String(name), new Error().stack);
      queue = queue.then(async () => {
        try {
          await work();
          call('endTest', id);
        } catch (error) {
          call('endTest', id, error === EXIT ? null : describe(error));
        }
      });
    },
    assert(condition, message) {
      call('assert');
      if (!condition) throw new Error(message ?? 'the assertion failed');
    },
    exit() {
      throw EXIT;
    },
  };

  // A pre-request script calls methods on these, and a response handler calls them as functions.
  const requestText = (part) =>
    Object.assign(() => call('request', part, true), {
      getRaw: () => call('request', part, false),
      tryGetSubstituted: () => call('request', part, true),
    });
  const requestHeaders = () =>
    call('requestHeaders').map(({ name, raw, value }) => ({
      name,
      value: () => value,
      getRawValue: () => raw,
      tryGetSubstitutedValue: () => value,
    }));
  const request = {
    get method() {
      return call('request', 'method');
    },
    url: requestText('url'),
    body: requestText('body'),
    headers: {
      all: requestHeaders,
      findByName: (wanted) => requestHeaders().find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ?? null,
    },
    variables: client.variables.request,
    environment,
    iteration: () => 0,
  };

  const responseOf = ({ status, headers, contentType, cookies }) => {
    const valuesOf = (wanted) =>
      headers.filter(({ name }) => name.toLowerCase() === String(wanted).toLowerCase()).map(({ value }) => value);
    const body = once(() => {
      const text = call('responseBody');
      try {
        return /json/.test(contentType.mimeType) ? parse(text) : text;
      } catch {
        return text;
      }
    });
    return {
      status,
      contentType,
      headers: { valuesOf, valueOf: (name) => valuesOf(name)[0] ?? null },
      cookies: () => cookies,
      cookiesByName: (wanted) => cookies.filter(({ name }) => name === wanted),
      get body() {
        return body();
      },
    };
  };

  const digestBuilder = (algorithm, key) => {
    const inputs = [];
    const add = (text, encoding) => (inputs.push([String(text), encoding]), builder);
    const builder = {
      updateWithText: (text, encoding = 'utf-8') => add(text, encoding),
      updateWithHex: (text) => add(text, 'hex'),
      updateWithBase64: (text) => add(text, 'base64'),
      digest() {
        const { hex, base64 } = call('digest', algorithm, key ?? null, inputs);
        const toBase64 = (isUrlSafe) => (isUrlSafe ? base64.replaceAll('+', '-').replaceAll('/', '_') : base64);
        return { toHex: () => hex, toBase64 };
      },
    };
    return builder;
  };
  const hmacBuilder = (algorithm) => ({
    withTextSecret: (text, encoding = 'utf-8') => digestBuilder(algorithm, [String(text), encoding]),
    withHexSecret: (text) => digestBuilder(algorithm, [String(text), 'hex']),
    withBase64Secret: (text) => digestBuilder(algorithm, [String(text), 'base64']),
  });
  const algorithms = (builder) => ({
    ...Object.fromEntries(['md5', 'sha1', 'sha256', 'sha384', 'sha512'].map((name) => [name, () => builder(name)])),
    sha3: (bits = 256) => builder('sha3-' + bits),
  });
  const crypto = { ...algorithms(digestBuilder), hmac: algorithms(hmacBuilder) };
  Object.defineProperty(crypto, 'subtle', { get: refuse('crypto.subtle') });

  const fresh = (name, ...args) => call('fresh', args.length > 0 ? name + '(' + args + ')' : name);
  const $random = {};
  for (const name of ['uuid', 'email']) Object.defineProperty($random, name, { get: () => fresh('$random.' + name) });
  for (const name of ['integer', 'float']) $random[name] = (...args) => Number(fresh('$random.' + name, ...args));
  for (const name of ['alphabetic', 'alphanumeric', 'hexadecimal'])
    $random[name] = (...args) => fresh('$random.' + name, ...args);
  for (const name of ['$uuid', '$timestamp', '$isoTimestamp', '$randomInt'])
    Object.defineProperty(globalThis, name, { get: () => fresh(name) });
  for (const name of ['jwt', 'xpath', 'DOMParser', 'require', 'fetch', 'exec', 'execSync', 'execFile', 'spawn'])
    Object.defineProperty(globalThis, name, {
      get: refuse(name),
      set: (value) => Object.defineProperty(globalThis, name, { value, writable: true }),
      configurable: true,
    });

  // Every script starts from one snapshot, in which the engine's own generator has one seed.
  Math.random = () => call('random');
  Object.assign(globalThis, {
    client,
    request,
    crypto,
    $random,
    console: { log, info: log, warn: log, error: log, debug: log },
    jsonPath: (value, path) => call('jsonPath', value ?? null, String(path)) ?? null,
    Window: { btoa, atob },
    setTimeout,
    clearTimeout: (wanted) => void (timers = timers.filter(({ id }) => id !== wanted)),
    sleep: (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds)),
  });

  globalThis.__barb = {
    start(main) {
      delete globalThis.__barb;
      const response = call('response');
      if (response) globalThis.response = responseOf(response);
      // Tests run after the script, as they do in the editor.
      queue = Promise.resolve().then(main).catch(fail).then(() => call('endScript'));
    },
    fail,
    /** Runs the first timer if it is due. Returns how long to wait before the next call, or -1 if none is left. */
    tick() {
      if (timers.length === 0) return -1;
      const first = timers.reduce((best, timer) => (timer.due < best.due ? timer : best));
      if (first.due > Date.now()) return first.due - Date.now();
      timers = timers.filter((timer) => timer !== first);
      Promise.resolve().then(() => first.work(...first.args)).catch(fail);
      return 0;
    },
  };
}`;
