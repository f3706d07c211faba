// Prints what programs on hosts write, as it arrives or from their results.
import type { AnyResult, JobEvent } from '../sdk/index.ts';
import { harmless } from '../text/terminal.ts';
import { colorsOf, write } from './output.ts';

export type StreamName = 'stdout' | 'stderr';

interface Style {
  /** Each line follows its hostname. Without it the text is passed on exactly. */
  prefixed: boolean;
  /** stdout is kept for something else. */
  toStderr?: boolean;
}

/** A stream's characters taken so far, and the last line while it lacks its end. */
type Tail = { taken: number; partial: string };

export class HostOutput {
  readonly #streams: readonly StreamName[];
  readonly #style: Style;
  readonly #tails = new Map<string, Tail>();

  constructor(streams: readonly StreamName[], style: Style) {
    this.#streams = streams;
    this.#style = style;
  }

  take(event: JobEvent): void {
    if (event.type === 'host' && event.result) this.finish(event.machine_id, event.result);
    if (event.type !== 'output' || !this.#streams.includes(event.stream)) return;
    const tail = this.#tailOf(event.machine_id, event.stream);
    // Live output is not stored, so what was written before the CLI joined, or during an outage, does not come.
    const gap =
      event.offset > tail.taken ? `[${event.offset - tail.taken} characters are only in the job's result]\n` : '';
    const text = tail.partial + gap + event.text;
    const end = text.lastIndexOf('\n') + 1;
    Object.assign(tail, { taken: event.offset + event.text.length, partial: text.slice(end) });
    this.#print(event.hostname, event.stream, text.slice(0, end));
  }

  /** Prints what has not been printed yet. */
  finish(machine: string, result: AnyResult): void {
    for (const stream of this.#streams) {
      const { taken, partial } = this.#tailOf(machine, stream);
      this.#tails.delete(`${stream} ${machine}`);
      this.#print(result.hostname, stream, partial + String(result[stream] ?? '').slice(taken));
    }
  }

  #tailOf(machine: string, stream: StreamName): Tail {
    const tail = this.#tails.get(`${stream} ${machine}`) ?? { taken: 0, partial: '' };
    this.#tails.set(`${stream} ${machine}`, tail);
    return tail;
  }

  #print(hostname: string, stream: StreamName, text: string): void {
    if (!text) return;
    const out = this.#style.toStderr ? process.stderr : process[stream];
    const safe = out.isTTY ? harmless(text.replaceAll('\r\n', '\n')) : text;
    const prefix = colorsOf(out)[stream === 'stdout' ? 'cyan' : 'red'](`${harmless(hostname)} |`);
    const prefixLines = (): string[] =>
      safe
        .replace(/\n$/, '')
        .split('\n')
        .map((line) => `${prefix} ${line}\n`);
    write(out, this.#style.prefixed ? prefixLines().join('') : safe);
  }
}
