// Preloaded to report the process's CPU time and peak resident memory.
process.on('exit', () => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  require('node:fs').writeSync(2, `\ncpu-us=${userCPUTime + systemCPUTime} peak-kib=${maxRSS}\n`);
});
