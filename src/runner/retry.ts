import { headerValue } from '../model/exchange.ts';
import { MAX_RETRY_AFTER_MS } from '../model/limits.ts';
import type { Settings } from '../model/settings.ts';
import type { Attempt } from './context.ts';

/** How long to wait before trying again, or undefined if this attempt is the last. */
export function retryDelay(attempt: Attempt, attemptsMade: number, settings: Settings): number | undefined {
  const { entry, options, errors, retry, exchange } = attempt;
  const limit = options.retry ?? 0;
  if (errors.length === 0 || retry === 'pointless' || (limit >= 0 && attemptsMade > limit)) return undefined;
  const mayRepeatWrite = settings.retriesWrites || entry.options.some(({ name }) => name === 'retry');
  if (retry === 'sent' && !entry.isRead && !mayRepeatWrite) return undefined;

  const asked = headerValue(exchange?.last.response.headers ?? [], 'retry-after') ?? '';
  const askedMs = /^\d+$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - Date.now();
  return Math.max(options['retry-interval'] ?? 1000, Math.min(askedMs || 0, MAX_RETRY_AFTER_MS));
}
