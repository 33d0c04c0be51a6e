"use strict";exports.id=814,exports.ids=[814],exports.modules={3342:((b,P,s)=>{s.d(P,{K:()=>i});var p=s(9431),D=s(8559),l=s(5165),E=s(4909);const h=`
:root { color-scheme: light dark; --text: #1f2328; --muted: #59636e; --page: #fff; --panel: #f6f8fa; --line: #d1d9e0;
  --passed: #1a7f37; --failed: #cf222e; --skipped: #9a6700; --connect: #bf8700; --wait: #54aeff; --receive: #0550ae; }
@media (prefers-color-scheme: dark) {
  :root { --text: #f0f6fc; --muted: #9198a1; --page: #0d1117; --panel: #151b23; --line: #3d444d;
    --passed: #3fb950; --failed: #f85149; --skipped: #d29922; --wait: #1f6feb; --receive: #79c0ff; }
}
* { box-sizing: border-box; }
body { max-width: 72rem; margin: 0 auto; padding: 1.5rem 1rem; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, sans-serif; }
h1 { margin: 0; font-size: 1.6rem; } h2 { margin: 2rem 0 .5rem; font-size: 1.15rem; }
h3 { margin: 1rem 0 .25rem; font-size: .95rem; overflow-wrap: anywhere; } h4 { margin: .5rem 0 .25rem; color: var(--muted); }
p { margin: .25rem 0; } a { color: inherit; } .muted { color: var(--muted); font-weight: normal; }
.passed { color: var(--passed); } .failed { color: var(--failed); } .skipped { color: var(--skipped); }
pre, code { font: 13px/1.45 ui-monospace, Menlo, Consolas, monospace; }
pre { max-height: 28rem; margin: .5rem 0; padding: .6rem .75rem; overflow: auto; border-radius: 6px; background: var(--panel); }
pre.wrap { white-space: pre-wrap; overflow-wrap: anywhere; } pre.error { border-left: 3px solid var(--failed); }
pre.warning { border-left: 3px solid var(--skipped); }
details { margin: .4rem 0; padding: .45rem .75rem; border: 1px solid var(--line); border-radius: 6px; }
summary { cursor: pointer; overflow-wrap: anywhere; } summary b { display: inline-block; width: 4.2rem; }
.sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); gap: 0 1rem; }
.sides > div { min-width: 0; }
.fall { display: grid; grid-template-columns: minmax(7rem, 28%) 1fr 4.5rem; gap: .15rem .75rem; align-items: center; font-size: 13px; }
.fall a { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; text-decoration: none; }
.fall > span { text-align: right; } .track { height: .8rem; overflow: hidden; background: var(--panel); }
.bar { display: flex; min-width: 2px; height: 100%; } .key { display: inline-block; width: .7rem; height: .7rem; margin: 0 .3rem 0 .9rem; }
.connect { background: var(--connect); } .wait { background: var(--wait); } .receive { background: var(--receive); }
`;var O=s(2485),f=s(7341);const d=t=>(0,D.My)((0,O.RK)(t)),a=(t,n="wrap")=>t?`<pre class="${n}">${d(t)}</pre>`:"",u=(t,n)=>n?`<h4>${t}</h4>${a(n)}`:"",_=(t=[])=>a(t.map(({name:n,value:g})=>`${n}: ${g}`).join(`
`)),$=t=>t.map(n=>a((0,E.IW)(n),n.severity)).join("");function v(t){const{method:n,url:g,finalUrl:y,response:M,filtered:R,curl:c,body:m,headers:j}=t,x=M?`<h4>Response: ${M.status} ${d(M.statusText)}, ${(0,l.Xq)(M.size)}</h4>`+_(M.headers)+a((0,f.HD)(M.body)):"<h4>No response</h4>";return`<h3><code>${d(`${n} ${g}`)}</code> <span class="muted">line ${t.line}</span></h3>`+(y?`<p class="muted">Redirected to <code>${d(y)}</code></p>`:"")+`<div class="sides"><div><h4>Request</h4>${_(j)}${a(m&&(0,f.HD)(m))}</div><div>${x}${u("Filter result",R&&(0,f.HD)(R))}</div></div>`+u("Repeat with curl",c)}function e(t){const n=t.verdict==="skipped"?[t.skipReason]:[(0,p.D6)(t)?.response?.status,(0,l.a3)(t.durationMs),(0,f.AT)(t)],g=t.captures.length>0?`<p class="muted">Captured: ${d(t.captures.join(", "))}</p>`:"";return`<details id="file-${t.order}"${t.diagnostics.length>0?" open":""}><summary><b class="${t.verdict}">${t.verdict}</b><code>${d(t.file)}</code> <span class="muted">${d(n.filter(Boolean).join(" \xB7 "))}</span></summary>${$(t.diagnostics)}${t.requests.map(v).join("")}${g}</details>
`}function r({startedAt:t,durationMs:n,response:g},y,M){const{connect:R=0,tls:c=0,firstByte:m=n,total:j=n}=g?.timings??{},x=Math.max(R,c),A={connect:x,wait:m-x+n-j,receive:j-m},I=Object.entries(A).map(([w,K])=>`<i class="${w}" style="flex:${Math.round(Math.max(K,0)*10)+ +(w==="wait")}"></i>`),T=w=>`${(100*w/M).toFixed(2)}%`;return`<div class="track"><div class="bar" style="margin-left:${T(t-y)};width:${T(n)}">${I.join("")}</div></div>`}function o({files:t}){const n=t.flatMap(c=>c.requests.map(m=>({file:c,request:m})));if(n.length===0)return"";const g=n.reduce((c,{request:m})=>Math.min(c,m.startedAt),1/0),y=n.reduce((c,{request:m})=>Math.max(c,m.startedAt+m.durationMs-g),1),M=n.map(({file:c,request:m})=>{const j=d(c.requests.length>1?`${c.file}:${m.line}`:c.file);return`${`<a href="#file-${c.order}"${m.verdict==="failed"?' class="failed"':""}>${j}</a>`}${r(m,g,y)}<span>${(0,l.a3)(m.durationMs)}</span>
`}),R=["connect","wait","receive"].map(c=>`<i class="key ${c}"></i>${c}`).join("");return`<h2>Timing</h2><p class="muted">${(0,l.a3)(y)} from left to right${R}</p><div class="fall">${M.join("")}</div>`}function i(t){const n=d((0,f.Pl)(t)),g=new Date(t.startedAt).toISOString().slice(0,19).replace("T"," ");return`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>barb: ${n}</title><style>${h}</style></head><body>
<h1 class="${(0,p.gq)(t)?"passed":"failed"}">${n}</h1>
<p class="muted">${g} UTC \xB7 ${(0,l.a3)(t.durationMs)}</p>
${$(t.diagnostics)}${(0,f.Cq)(t.files).map(e).join("")}${o(t)}
</body></html>
`}}),5123:((b,P,s)=>{s.d(P,{Aj:()=>l,F5:()=>D,hF:()=>E});var p=s(9431);const D="barb-report",l=1;function E(h){const O=(0,p.gq)(h)?"success":"failure",f={format:D,version:l,result:O,counts:(0,p.qX)(h),...h};return`${JSON.stringify(f,null,1)}
`}}),4369:((b,P,s)=>{s.d(P,{N:()=>$,w:()=>v});var p=s(4901),D=s(9431),l=s(8559),E=s(4909),h=s(2485);const O=e=>(0,l.My)((0,h.RK)(e)),f=e=>(e/1e3).toFixed(3);function d(e){return Object.entries(e).filter(([,o])=>o!==void 0).map(([o,i])=>` ${o}="${O((0,h.TN)(String(i)))}"`).join("")}function a(e,r,o){const i=[...r.map(n=>(0,E.IW)(n)),...o?[o]:[]].join(`

`),[t]=r;return`      <${e}${d({message:t&&(0,E.m_)(t),type:t?.stage})}>${O(i)}</${e}>
`}const u=e=>e.diagnostics.every(r=>!(0,p.bJ)(r)||r.stage==="check");function _(e){const r=(0,D.D6)(e),o=e.diagnostics.filter(p.bJ),i=o[0]?.line??r?.line??1,t=d({name:e.file,classname:"barb",file:e.file,line:i,time:f(e.durationMs)});if(e.verdict==="passed")return`    <testcase${t}/>
`;const n=e.verdict==="skipped"?`      <skipped${d({message:e.skipReason})}/>
`:a(u(e)?"failure":"error",o,r?.curl);return`    <testcase${t}>
${n}    </testcase>
`}function $(e){const{failed:r,skipped:o}=(0,D.qX)(e),i=e.files.filter(R=>R.verdict==="failed"&&u(R)).length,t=e.files.map(_),n=e.diagnostics.filter(p.bJ);n.length>0&&t.unshift(`    <testcase name="barb" classname="barb" time="0">
${a("error",n)}    </testcase>
`);const g=r-i+Math.min(n.length,1),y=new Date(e.startedAt).toISOString().slice(0,19);return`  <testsuite${d({name:"barb",tests:t.length,failures:i,errors:g,skipped:o,time:f(e.durationMs),timestamp:y})}>
${t.join("")}  </testsuite>
`}function v(e){return`<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
${e}</testsuites>
`}}),6e3:((b,P,s)=>{s.d(P,{L:()=>f,d:()=>d});var p=s(4901),D=s(9431),l=s(2485);const E=a=>(0,l.RK)((0,l.TN)(a)).replace(/[\\#]/g,"\\$&"),h=a=>JSON.stringify(typeof a=="string"?(0,l.RK)(a):a);function O(a,u){return["","---","errors:",...a.flatMap(({message:$,file:v,line:e,expected:r,actual:o})=>Object.entries({message:$,file:v,line:e,expected:r,actual:o}).filter(i=>i[1]!==void 0).map(([i,t],n)=>`  ${n===0?"-":" "} ${i}: ${h(t)}`)),...u?[`curl: ${h(u)}`]:[],"..."].join(`
  `)}function f(a,u){const _=(e,r,o)=>({ok:!1,text:E(e)+(u?O(r,o):"")}),$=a.files.map(e=>{if(e.verdict==="failed")return _(e.file,e.diagnostics.filter(p.bJ),(0,D.D6)(e)?.curl);const r=e.verdict==="skipped"&&u?` # SKIP ${E(e.skipReason??"")}`:"";return{ok:!0,text:E(e.file)+r}}),v=a.diagnostics.filter(p.bJ);return v.length>0?[_("barb",v),...$]:$}function d(a){const u=a.map(({ok:_,text:$},v)=>`${_?"ok":"not ok"} ${v+1} - ${$}
`);return`TAP version 13
1..${a.length}
${u.join("")}`}}),4814:((b,P,s)=>{s.d(P,{a:()=>v,writeReports:()=>e});var p=s(3024),D=s.n(p),l=s(6760),E=s.n(l),h=s(4901),O=s(1923),f=s(7211),d=s(3342),a=s(5123),u=s(4369),_=s(6e3);const $={junit:r=>(0,u.w)((0,u.N)(r)),tap:r=>(0,_.d)((0,_.L)(r,!0)),json:a.hF,html:d.K};function v(r,o){try{(0,p.mkdirSync)((0,l.dirname)(r),{recursive:!0}),(0,p.writeFileSync)(r,o)}catch(i){throw new h.AF(`cannot write ${r}: ${(0,f.Hs)(i)}`,{hint:"Name a file in a folder that can be written."})}}function e(r,o){return O.E.flatMap(i=>{try{return o[i]&&v(o[i],$[i](r)),[]}catch(t){return[(0,h.h4)(t,"runtime")]}})}})};
