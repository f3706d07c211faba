// The two output streams. Results go to stdout; progress, hints and errors go to stderr.
import picocolors from 'picocolors';
import { errorCode } from '../host/errors.ts';

export type Colors = ReturnType<typeof picocolors.createColors>;

export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
}

export function colorsOf(stream: NodeJS.WriteStream): Colors {
  return picocolors.createColors(isTerminal(stream) && !process.env.NO_COLOR);
}

/** A reader that has had enough, such as `head`, is no failure. A full disk is. */
function endOnWriteError(error: Error): void {
  if (errorCode(error) === 'EPIPE') process.exit();
  process.stderr.write(`error: cannot write the output: ${error.message}\n`);
  process.exit(1);
}

/** False when the stream is full, as for `Writable.write`. */
export function write(stream: NodeJS.WriteStream, text: string): boolean {
  if (!stream.listeners('error').includes(endOnWriteError)) stream.on('error', endOnWriteError);
  return stream.write(text);
}

/** A line, or several, on stdout. */
export function print(text: string): void {
  write(process.stdout, `${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, process.stdout.isTTY ? 2 : undefined));
}

/** A line on stderr. */
export function note(text: string): void {
  write(process.stderr, `${text}\n`);
}

/** Takes the texts no faster than the stream's reader does. */
export async function writeAll(stream: NodeJS.WriteStream, texts: AsyncIterable<string>): Promise<void> {
  for await (const text of texts)
    if (!write(stream, text)) await new Promise((resolve) => stream.once('drain', resolve));
}
