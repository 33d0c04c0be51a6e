"use strict";exports.id=7511,exports.ids=[7511,8643],exports.modules={5185:((W,E,o)=>{o.d(E,{$c:()=>x,i6:()=>v,u4:()=>g});const g=C=>`global.headers.${C.toLowerCase()}`;function v({code:C,start:y},O){const w=C.trimEnd().split(`
`),T=O?Math.min(O,w.length)-1:Math.max(0,w.findIndex(P=>P.trim())),p=w[T]??"",M=w.slice(0,T).reduce((P,{length:D})=>P+D+1,y);return{start:M+p.length-p.trimStart().length,end:M+p.length}}const x={workMs:5e3,sleepMs:6e4,memoryBytes:128*2**20}}),7511:((W,E,o)=>{o.r(E),o.d(E,{runScripts:()=>oe});var g=o(3302),v=o(5185),x=o(714),C=o(1439),y=o(2309),O=o(7700),w=o(3025),T=o(5240),p=o(8004),M=o(7598);const P={iso88591:"latin1",usascii:"ascii"};function D([i,e]){const t=e.toLowerCase().replace(/[-_]/g,""),s=P[t]??t;if(!Buffer.isEncoding(s))throw new Error(`the encoding ${e} is not supported`);if(s==="hex"&&!/^(?:[\da-f]{2})*$/i.test(i))throw new Error("this text is not hexadecimal");return Buffer.from(String(i),s)}function $(i,e,t){const s=e?(0,M.createHmac)(i,D(e)):(0,M.createHash)(i);for(const r of t)s.update(D(r));const n=s.digest();return{hex:n.toString("hex"),base64:n.toString("base64")}}var S=o(8643),j=o(8352);const K=1e4,L=10,B=1e3,A=500,U=(0,w.R)(()=>({script:new x.Script("work()"),context:(0,x.createContext)({})}));function N(i,e){const{script:t,context:s}=U();return s.work=i,t.runInContext(s,{timeout:Math.ceil(e),displayErrors:!1})}const k=({message:i,stack:e})=>({message:(0,T.Kb)(String(i),B),line:(0,S.lineIn)(String(e))});class f{signal;limits;result={tests:[],hasAsserted:!1,errors:[]};rejections=new Map;functions;hasEnded=!1;workedMs=0;deadline=1/0;constructor(e,t,s){this.signal=t,this.limits=s;const{tests:n,errors:r}=this.result;this.functions={...e,digest:$,random:Math.random,assert:()=>{this.result.hasAsserted=!0},fail:a=>{r.length<L&&r.push(k(a))},endScript:()=>{this.hasEnded=!0},addTest:(a,c)=>{if(n.length>=K)throw new Error("this script has too many tests");return n.push({name:(0,T.Kb)(String(a),B),line:(0,S.lineIn)(c),isDone:!1})-1},endTest:(a,c)=>{const d=n.at(a);d&&Object.assign(d,{isDone:!0,error:c?k(c):void 0})}}}async run(e){const{result:t,rejections:s}=this,n=await(0,S.createMachine)({memoryLimit:this.limits.memoryBytes,interruptHandler:()=>(0,y.tB)()>this.deadline,onUnhandledRejection:(r,a,c)=>{c?s.delete(r.identity):s.set(r.dup().identity,a.dup())}});n.registerHostCallback(S.HOST_FUNCTION,r=>n.newString(this.answer(String(r))));try{await this.drive(n,e),this.reportUnfinished()}catch(r){t.errors.push({message:this.explain(r),line:(0,S.lineIn)(r.stack)})}return n.dispose(),t}async drive(e,t){const s=e.global.getProp("__barb"),n=(d,...l)=>e.callFunction(s.getProp(d),s,...l),r=()=>{for(;;){e.executePendingJobs();const d=n("tick").consume(l=>l.toNumber());if(d!==0)return d}};let a=this.timed(()=>(n("start",e.evalCode((0,S.asFunction)(t),j.o)),r()));for(let d=a;a>0;d+=a){if(d>this.limits.sleepMs)throw new Error(`the script would wait past the limit of ${(0,p.a3)(this.limits.sleepMs)}`);if(await(0,y.yy)(a,this.signal),this.signal.aborted)throw new Error("the script was cancelled");a=this.timed(r)}const c=[...this.rejections.values()].slice(0,L);c.length>0&&this.timed(()=>c.forEach(d=>n("fail",d)))}timed(e){const t=(0,y.tB)(),s=Math.max(0,this.limits.workMs-this.workedMs);this.deadline=t+s;try{return N(e,s+A)}finally{this.workedMs+=(0,y.tB)()-t}}answer(e){try{const[t,...s]=JSON.parse(e);if(!Object.hasOwn(this.functions,t))throw new Error(`${t} is not available here`);return JSON.stringify({value:this.functions[t]?.(...s)})}catch(t){return JSON.stringify({error:(0,O.gJ)(t)})}}reportUnfinished(){const e=this.result.tests.find(({isDone:s})=>!s),t="it waits for a promise that nothing will settle";this.hasEnded?e&&Object.assign(e,{isDone:!0,error:{message:`the test never ends: ${t}`}}):this.result.errors.push({message:`the script never ends: ${t}`})}explain(e){const t=(0,O.gJ)(e);return(0,O.CA)(e)==="ERR_SCRIPT_EXECUTION_TIMEOUT"||e instanceof C.Zr&&t==="interrupted"?`the script was stopped at the limit of ${(0,p.a3)(this.limits.workMs)}`:t==="out of memory"?`the script was stopped at the limit of ${(0,p.Xq)(this.limits.memoryBytes)} of memory`:(0,T.Kb)(t,B)}}async function h(i,e,t,s=v.$c){const n=i.includes("jsonPath")?{jsonPath:(await Promise.all([o.e(393),o.e(7327)]).then(o.bind(o,7327))).jsonPath}:void 0;return new f({...e,...n},t,s).run(i)}var b=o(4845),I=o(852),G=o(9011),Y=o(7965);function Z({written:i},e,t){const{entry:s,request:n}=e,{variables:r}=t,a=l=>{const m=r.expand(l).parts.map(u=>typeof u=="string"||r.find(u)?u:`{{${u.name}}}`);return r.render({...l,parts:m})},c=()=>n?n.body?.toString()??"":s.body?.kind==="text"?a(s.body.template):!s.body||"fields"in s.body?"":(0,Y.c_)(s.body,t).toString(),d=()=>n?.headers??s.headers.map(({name:l,value:m})=>({name:(0,G.bK)(l)??a(l),value:a(m)}));return{request(l,m){return l==="method"?s.method:l==="url"?m?n?.url??a(s.url):i.url:m?c():i.body},requestHeaders:()=>d().map(({name:l,value:m})=>({name:l,value:m,raw:(0,I.Z)(i.headers,l.toLowerCase())??m}))}}function V(i){const[e,...t]=(0,I.Al)(i),s=r=>t.some(a=>(0,I.ev)(a,r)),n=r=>(0,I.Z)(t,r)??null;return{...e,domain:n("domain"),path:n("path"),expires:n("expires"),secure:s("secure"),httpOnly:s("httponly")}}function Q({exchange:i,body:e}){if(!i||!e)return{response:()=>{}};const{status:t,headers:s}=i.last.response,n=e.contentType.replace(/;.*/,"").trim().toLowerCase(),r=/charset\s*=\s*"?([^\s";]+)/i.exec(e.contentType)?.[1]??"utf-8";return{response:()=>({status:t,headers:s,contentType:{mimeType:n,charset:r},cookies:(0,I.UE)(s,"set-cookie").map(V)}),responseBody(){try{return e.text()}catch{return e.bytes().toString("latin1")}}}}var R=o(2904),q=o(2471);const z=16*2**20,J=1e3,F=(i,e)=>i==="headers"?(0,v.u4)(e):String(e);function _(i,{body:e}){if(typeof i!="number"||!Number.isInteger(i)||Number.isSafeInteger(i)||!e)return i;const t=new Set(e.text().match(/-?\d{16,}/g)?.filter(n=>Number(n)===i)),[s]=t;return s!==void 0&&t.size===1?new R.fh(s):i}class ee{scripts;attempt;context;unplanned=new Set;empty=new Set;cleared=new Set;sizes=new Map;planned;hasServerData;constructor(e,t,s){this.scripts=e,this.attempt=t,this.context=s,this.planned=(0,q.We)(t.entry),this.hasServerData=t.exchange!==void 0}functions(){return{get:(e,t)=>this.get(e,F(e,t)),set:(e,t,s)=>{s===null&&e==="global"&&this.empty.add(t),this.set(e,F(e,t),s)},clear:(e,t)=>this.set(e,F(e,t),null),names:e=>this.names(e),fresh:e=>this.scripts.lookUp(e,"fresh")?.compute?.("")}}keepUnchanged(){const{attempt:e,context:t}=this;for(const{name:s}of t.node.bindings){const r=this.planned.includes(s)&&!e.captures.has(s)&&!this.cleared.has(s)?t.variables.get(s):void 0;r&&e.captures.set(s,r.value)}}find(e,t){const{scripts:s,context:{variables:n}}=this;if(this.cleared.has(t))return;const r=e==="environment"&&!s.isInput(t)?void 0:n.get(t);if(r||e==="global"||e==="headers")return r;const a=s.lookUp(t,e==="environment"?e:"file");return a&&n.find(a)}get(e,t){const s=this.find(e,t);if(!s)return;const{value:n,fromServer:r}=s;return this.hasServerData||=r,n instanceof R.fh||this.scripts.isInput(t)?(0,R.fE)(n):JSON.parse((0,R.jj)(n))}set(e,t,s){const{attempt:n,context:r,sizes:a}=this,c=e==="global"||e==="headers";if(s===null){this.cleared.add(t),n.captures.delete(t);return}const d=_(s,n),l=(0,R.fE)(d);if(a.set(t,t.length+l.length),a.size>J||[...a.values()].reduce((m,u)=>m+u)>z)throw new Error(`a script can set at most ${J} variables, of ${(0,p.Xq)(z)} in all`);r.secrets.scan({kind:"variable",name:t,value:l}),this.cleared.delete(t),this.scripts.isInput(t)||r.variables.set(t,{value:d,fromServer:this.hasServerData}),c&&(n.captures.set(t,d),this.planned.includes(t)||this.unplanned.add(t))}names(e){const t=[...this.context.node.bindings.map(({name:n})=>n),...this.attempt.captures.keys()];return(e==="global"?t:[...this.sizes.keys()].filter(n=>!t.includes(n))).filter(n=>!this.cleared.has(n)&&this.context.variables.get(n))}}const X=16384,te=100,se=/\bwith\w+Secret\(\s*(["'])(.+?)\1/g;function ne({name:i,line:e},t,s){const n=t.line===void 0||t.line===e?void 0:s.source.locate((0,v.i6)(s,t.line).start),r=n&&`It failed at line ${n.line}: ${n.lineText.trim()}`;return(0,g.h4)(new g.AF(`${i}: ${t.message}`,{hint:r}),"check",s.source,(0,v.i6)(s,e))}function re({tests:i,errors:e,hasAsserted:t},s,n){const{span:r}=n.entry;for(const{message:a,line:c}of e)n.errors.push((0,g.h4)(new g.AF(a),t?"check":"runtime",s.source,(0,v.i6)(s,c)));for(const a of i){const c=a.error&&n.errors.length<te?[ne(a,a.error,s)]:[];n.errors.push(...c),n.exchange&&n.checks.push({span:r,errors:c})}n.exchange&&t&&i.length===0&&n.checks.push({span:r,errors:[]})}async function oe(i,e,t){const{scripts:s,span:n}=e.entry;if(!s)return;const r=new ee(s,e,t),c={log:u=>{(e.log===void 0||e.log.length<X)&&(e.log=(0,T.Kb)(e.log===void 0?String(u):`${e.log}
${u}`,X))},...r.functions(),...Z(s,e,t),...Q(e)},d=new Map(e.captures);for(const u of s[i]){for(const[,,H=""]of u.code.matchAll(se))t.secrets.scan({kind:"declared",name:"HMAC_KEY",value:H});if(re(await h(u.code,c,t.signal),u,e),e.errors.length>0)break}if((0,b.r)(e,t)){e.errors=[],e.captures=d;return}i==="after"&&r.keepUnchanged();const l=(u,H)=>{e.warnings.push((0,g.$e)(new g.AF(u,{hint:H}),"runtime",t.node.parsed.source,n))},[m]=r.unplanned;m!==void 0&&l(`later requests cannot use ${m}, whose name the script computes`,`Write the name out, as in client.global.set("${m}", value), because the run is planned before any script runs.`);for(const u of r.empty)l(`the script found no value for ${u}`,"Compare the script with the response. To remove a variable, use client.global.clear.")}}),8643:((W,E,o)=>{o.r(E),o.d(E,{HOST_FUNCTION:()=>j,asFunction:()=>A,createMachine:()=>B,findSyntaxError:()=>k,lineIn:()=>U});var g=o(3024),v=o.n(g),x=o(8995),C=o.n(x),y=o(6760),O=o.n(y),w=o(3136),T=o.n(w),p=o(1439),M=o(5185),P=o(7700),D=o(3025),$=o(8352);const S=256*2**10,j="host";function K(){const f=(0,y.join)((0,y.dirname)((0,w.fileURLToPath)(require("url").pathToFileURL(__filename).href)),"quickjs.wasm");return(0,g.existsSync)(f)?f:(0,x.createRequire)(require("url").pathToFileURL(__filename).href).resolve("quickjs-wasi/quickjs.wasm")}const L=(0,D.R)(async()=>{const f=await WebAssembly.compile((0,g.readFileSync)(K())),h=await p.LM.create({wasm:f,maxStackSize:S}),b=h.newFunction(j,()=>h.undefined);h.callFunction(h.evalCode($.W,"prelude.js"),h.undefined,b);const I=h.snapshot();return h.dispose(),{wasm:f,snapshot:I}});async function B(f={}){const{wasm:h,snapshot:b}=await L();return p.LM.restore(b,{wasm:h,maxStackSize:S,memoryLimit:M.$c.memoryBytes,...f})}const A=f=>`(async function () {${f}
})`;function U(f){const h=new RegExp(`${$.o}:(\\d+)`).exec(f??"")?.[1];return h===void 0?void 0:Number(h)}let N;async function k(f){const h=await(N??=B());try{h.evalCode(A(f),$.o,p.WB.COMPILE_ONLY).dispose();return}catch(b){return b instanceof p.Zr||(N=void 0),{message:(0,P.gJ)(b),line:U(b.stack)}}}}),8352:((W,E,o)=>{o.d(E,{W:()=>v,o:()=>g});const g="script.js",v=String.raw`(host) => {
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
