// Sends a program's output to whoever follows the job. Nothing is stored: the result has all of it.
import type { OutputStream } from '../host/run.ts';
import type { LiveOutput } from '../jobs/records.ts';

/** A command that ends sooner than this sends none. */
const BATCH_MS = 50;
/** Fits a message even when every character needs a JSON escape. */
const PIECE = 128 * 1024;

export class OutputSender {
  readonly #send: (output: LiveOutput) => void;
  readonly #unsent = { stdout: '', stderr: '' };
  readonly #offsets = { stdout: 0, stderr: 0 };
  #timer: NodeJS.Timeout | undefined;

  constructor(send: (output: LiveOutput) => void) {
    this.#send = send;
  }

  write(stream: OutputStream, text: string): void {
    this.#unsent[stream] += text;
    this.#timer ??= setTimeout(() => this.#flush(), BATCH_MS);
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #flush(): void {
    this.#timer = undefined;
    for (const stream of ['stdout', 'stderr'] as const) {
      while (this.#unsent[stream]) {
        // Never between the halves of a surrogate pair.
        const text = this.#unsent[stream].slice(0, PIECE).replace(/(?<=.)[\ud800-\udbff]$/s, '');
        this.#send({ stream, offset: this.#offsets[stream], text });
        this.#offsets[stream] += text.length;
        this.#unsent[stream] = this.#unsent[stream].slice(text.length);
      }
    }
  }
}
