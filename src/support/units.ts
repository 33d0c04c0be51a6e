const MILLISECONDS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const BYTES = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export type TimeUnit = keyof typeof MILLISECONDS;

function parseQuantity(text: string, units: Record<string, number>, bareUnit: string): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
  if (amount === undefined) return undefined;
  if (Number(amount) === 0 && !unit) return 0;
  const name = unit || bareUnit;
  return Object.hasOwn(units, name) ? Math.round(Number(amount) * (units[name] ?? 1)) : undefined;
}

/** Milliseconds. Without a `bareUnit`, a number needs its unit. */
export function parseDuration(text: string, bareUnit?: TimeUnit): number | undefined {
  const duration = parseQuantity(text, MILLISECONDS, bareUnit ?? '');
  return duration === undefined ? undefined : Math.min(duration, LONGEST_TIMER_MS);
}

export function parseSize(text: string): number | undefined {
  return parseQuantity(text, BYTES, 'b');
}

const oneDecimal = (amount: number): string => String(Math.round(amount * 10) / 10);

export function formatDuration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${oneDecimal(milliseconds / 1000)} s`;
}

export function formatSize(bytes: number): string {
  if (bytes < BYTES.kib) return `${bytes} B`;
  return bytes < BYTES.mib ? `${oneDecimal(bytes / BYTES.kib)} KiB` : `${oneDecimal(bytes / BYTES.mib)} MiB`;
}
