// Preloaded to report the process's peak resident memory.
process.on('exit', () => require('node:fs').writeSync(2, `\npeak-kib=${process.resourceUsage().maxRSS}\n`));
