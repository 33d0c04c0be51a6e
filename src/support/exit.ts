const RUNTIME_ERROR = 3;
const STRAGGLER_MS = 1000;

function flushed(stream: NodeJS.WriteStream): Promise<unknown> | undefined {
  return stream.writableLength === 0 ? undefined : new Promise((resolve) => stream.write('', resolve));
}

/**
 * Sets the exit code and lets Node end by itself. `process.exit` would not first stop V8 from optimising
 * WebAssembly, such as undici's parser or jq, and Node aborts on Windows when that work ends during the exit.
 */
export async function finish(exitCode: Promise<number>, ...streams: NodeJS.WriteStream[]): Promise<void> {
  // If the work were ever left waiting on nothing, Node would end early, and must not say 0.
  process.exitCode = RUNTIME_ERROR;
  // `barb ... | head` closes the pipe early.
  for (const stream of streams) stream.on('error', () => undefined);
  process.exitCode = await exitCode;
  for (const stream of streams) await flushed(stream);
  // A connection that a library has left open must not hold up the job. By then V8 is idle.
  setTimeout(() => process.exit(), STRAGGLER_MS).unref();
}
