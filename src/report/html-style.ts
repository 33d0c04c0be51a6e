export const STYLE = `
:root { color-scheme: light dark; --text: #1f2328; --muted: #59636e; --page: #fff; --panel: #f6f8fa; --line: #d1d9e0;
  --passed: #1a7f37; --failed: #cf222e; --skipped: #9a6700; --connect: #bf8700; --wait: #54aeff; --receive: #0550ae; }
@media (prefers-color-scheme: dark) {
  :root { --text: #f0f6fc; --muted: #9198a1; --page: #0d1117; --panel: #151b23; --line: #3d444d;
    --passed: #3fb950; --failed: #f85149; --skipped: #d29922; --wait: #1f6feb; --receive: #79c0ff; }
}
* { box-sizing: border-box; }
body { max-width: 72rem; margin: 0 auto; padding: 1.5rem 1rem; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.6rem; line-height: 1.25; } h2 { margin: 2rem 0 .5rem; font-size: 1.15rem; }
h3 { margin: 1rem 0 .25rem; font-size: .95rem; } h4 { margin: .5rem 0 .25rem; color: var(--muted); }
p { margin: .25rem 0; } a { color: inherit; } .muted { color: var(--muted); font-weight: normal; }
.passed { color: var(--passed); } .failed { color: var(--failed); } .skipped { color: var(--skipped); }
.hint { margin: .75rem 0; padding: .6rem .75rem; border-radius: 6px; background: var(--panel); font-weight: 600; }
.cause { margin-top: 1.25rem; padding-left: .6rem; font-size: 1rem; }
.error { border-left: 3px solid var(--failed); } .warning { border-left: 3px solid var(--skipped); }
pre, code { font: 13px/1.45 ui-monospace, Menlo, Consolas, monospace; }
pre { max-height: 28rem; margin: .5rem 0; padding: .6rem .75rem; overflow: auto; border-radius: 6px;
  background: var(--panel); white-space: pre-wrap; }
details { margin: .4rem 0; } .test { padding: .45rem .75rem; border: 1px solid var(--line); border-radius: 6px; }
summary { cursor: pointer; } summary b { display: inline-block; width: 4.6rem; } summary .status { width: 2.6rem; }
table { border-collapse: collapse; } th, td { padding: .2rem .75rem .2rem 0; } th, td[align] { white-space: nowrap; }
.sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); gap: 0 1rem; }
.sides > div { min-width: 0; }
.fall { display: grid; grid-template-columns: minmax(7rem, 28%) 1fr 4rem; gap: .15rem .75rem; align-items: center; font-size: 13px; }
.fall a { text-decoration: none; }
.fall > span { text-align: right; } .track { position: relative; height: .8rem; overflow: hidden; background: var(--panel); }
.bar { position: absolute; display: flex; min-width: 2px; height: 100%; }
.key { margin-left: .6rem; white-space: nowrap; } .key i { display: inline-block; width: .7rem; height: .7rem; margin-right: .3rem; }
.connect { background: var(--connect); } .wait { background: var(--wait); } .receive { background: var(--receive); }
.retried { background: var(--failed); }
@media (max-width: 30rem) {
  h1 { font-size: 1.3rem; } table { font-size: 12px; } th, td { padding-right: .4rem; }
  .fall { grid-template-columns: 1fr 4rem; } .fall a { grid-column: 1 / -1; margin-top: .2rem; }
}
`;
