const RUNTIME_ERROR = 3;

function flushed(stream: NodeJS.WriteStream): Promise<unknown> | undefined {
  return stream.writableLength === 0 ? undefined : new Promise((resolve) => stream.write('', resolve));
}

/** Exits as soon as the output is written, whatever sockets or timers are left. */
export async function finish(exitCode: Promise<number>, ...streams: NodeJS.WriteStream[]): Promise<never> {
  // If the work were ever left waiting on nothing, Node would exit by itself, and must not say 0.
  process.exitCode = RUNTIME_ERROR;
  // `barb ... | head` closes the pipe early.
  for (const stream of streams) stream.on('error', () => undefined);
  const code = await exitCode;
  for (const stream of streams) await flushed(stream);
  process.exit(code);
}
