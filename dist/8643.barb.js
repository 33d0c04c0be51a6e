"use strict";exports.id=8643,exports.ids=[8643],exports.modules={5185:((E,i,e)=>{e.d(i,{$c:()=>u,i6:()=>d,u4:()=>n});const n=m=>`global.headers.${m.toLowerCase()}`;function d({code:m,start:l},f){const a=m.trimEnd().split(`
`),g=f?Math.min(f,a.length)-1:Math.max(0,a.findIndex(c=>c.trim())),s=a[g]??"",h=a.slice(0,g).reduce((c,{length:p})=>c+p+1,l);return{start:h+s.length-s.trimStart().length,end:h+s.length}}const u={workMs:5e3,sleepMs:6e4,memoryBytes:128*2**20}}),8643:((E,i,e)=>{e.r(i),e.d(i,{HOST_FUNCTION:()=>T,asFunction:()=>y,createMachine:()=>w,findSyntaxError:()=>S,lineIn:()=>v});var n=e(3024),d=e.n(n),u=e(8995),m=e.n(u),l=e(6760),f=e.n(l),a=e(3136),g=e.n(a),s=e(1439),h=e(5185),c=e(7700),p=e(3025),_=e(8352);const b=256*2**10,T="host";function O(){const r=(0,l.join)((0,l.dirname)((0,a.fileURLToPath)(require("url").pathToFileURL(__filename).href)),"quickjs.wasm");return(0,n.existsSync)(r)?r:(0,u.createRequire)(require("url").pathToFileURL(__filename).href).resolve("quickjs-wasi/quickjs.wasm")}const P=(0,p.R)(async()=>{const r=await WebAssembly.compile((0,n.readFileSync)(O())),t=await s.LM.create({wasm:r,maxStackSize:b}),o=t.newFunction(T,()=>t.undefined);t.callFunction(t.evalCode(_.W,"prelude.js"),t.undefined,o);const M=t.snapshot();return t.dispose(),{wasm:r,snapshot:M}});async function w(r={}){const{wasm:t,snapshot:o}=await P();return s.LM.restore(o,{wasm:t,maxStackSize:b,memoryLimit:h.$c.memoryBytes,...r})}const y=r=>`(async function () {${r}
})`;function v(r){const t=new RegExp(`${_.o}:(\\d+)`).exec(r??"")?.[1];return t===void 0?void 0:Number(t)}let x;async function S(r){const t=await(x??=w());try{t.evalCode(y(r),_.o,s.WB.COMPILE_ONLY).dispose();return}catch(o){return o instanceof s.Zr||(x=void 0),{message:(0,c.gJ)(o),line:v(o.stack)}}}}),8352:((E,i,e)=>{e.d(i,{W:()=>d,o:()=>n});const n="script.js",d=String.raw`(host) => {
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
}`})};
