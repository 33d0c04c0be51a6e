import { Problem } from '../../model/diagnostic.ts';
import { stopSlowWorkOn } from '../../model/time-limit.ts';

/**
 * A signal that fires where the process would otherwise end at once, with no clean-up, outputs or summary:
 * on SIGINT, on SIGTERM, and on an error that nothing caught. Its reason says which.
 */
export function cancellationSignal(onRepeat?: () => void): AbortSignal {
  const controller = new AbortController();
  const cancel = (): void =>
    controller.signal.aborted ? onRepeat?.() : controller.abort(new Problem('the run was cancelled'));
  process.on('SIGINT', cancel).on('SIGTERM', cancel);
  process.once('uncaughtException', (error) => controller.abort(error));
  stopSlowWorkOn(controller.signal);
  return controller.signal;
}
