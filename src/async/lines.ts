// Reading a stream line by line, for a reader that may stop early.
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';

/** Throws the stream's error, and destroys the stream when the reader leaves. */
export async function* linesOf(input: Readable): AsyncGenerator<string> {
  const lines = createInterface({ input });
  // An error that comes after the reader has left would have no listener, and end the process.
  for (const source of [input, lines]) source.on('error', () => {});
  try {
    yield* lines;
  } finally {
    input.destroy();
  }
}
