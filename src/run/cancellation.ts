/** A signal that fires on SIGINT or SIGTERM, in place of the process ending at once. */
export function cancellationSignal(onRepeat?: () => void): AbortSignal {
  const controller = new AbortController();
  const cancel = (): void => (controller.signal.aborted ? onRepeat?.() : controller.abort());
  process.on('SIGINT', cancel).on('SIGTERM', cancel);
  return controller.signal;
}
