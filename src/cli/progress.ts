// A few lines at the foot of a terminal that show a job's hosts as they finish. The results replace them.
import type { AnyResult, JobEvent } from '../sdk/index.ts';
import { formatDuration } from '../text/duration.ts';
import { listSome, plural } from '../text/phrases.ts';
import { colorsOf, isTerminal, write } from './output.ts';
import { toned } from './table-layout.ts';

const REDRAW_MS = 150;
const MOST_RESULTS = 10;

export class Progress {
  readonly #started = Date.now();
  readonly #running = new Map<string, string>();
  readonly #results: AnyResult[] = [];
  /** A job that ends before the first tick never draws. */
  readonly #timer = isTerminal(process.stderr) ? setInterval(() => this.#draw(), REDRAW_MS) : undefined;
  #hosts: number | undefined;
  #drawn = 0;

  take(event: JobEvent): void {
    if (event.type === 'job') this.#hosts = event.hosts;
    if (event.type !== 'host') return;
    if (event.state === 'started') this.#running.set(event.machine_id, event.hostname);
    if (!event.result) return;
    this.#running.delete(event.machine_id);
    this.#results.push(event.result);
  }

  /** Lets the task print where these lines are. The next tick draws them again below. */
  above(task: () => void): void {
    this.#replace([]);
    task();
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#replace([]);
  }

  #draw(): void {
    if (this.#hosts === undefined) return;
    const colors = colorsOf(process.stderr);
    // A line that wrapped could not be erased, so these hold only ASCII, which is cut to the width.
    const cut = (line: string): string => line.replace(/[^ -~]/gu, '?').slice(0, (process.stderr.columns || 80) - 1);
    const failed = this.#results.filter(({ status }) => status === 'failed');
    const room = Math.max(1, Math.min(MOST_RESULTS, (process.stderr.rows || 24) - 3));
    const shown = [...this.#results.filter(({ status }) => status !== 'failed'), ...failed].slice(-room);
    const lines = shown.map(({ status, hostname, changed, error, stdout }) => {
      const [detail] = (error || String(stdout ?? (changed ? 'changed' : ''))).split('\n');
      return cut(`${status.padEnd(7)}  ${hostname}  ${detail}`).replace(status, toned(status, colors));
    });
    const parts = [
      `${this.#results.length} of ${plural(this.#hosts, 'host')} done`,
      failed.length && `${failed.length} failed`,
      formatDuration(Math.max(1, Math.round((Date.now() - this.#started) / 1000)) * 1000),
      this.#running.size && `running on ${listSome([...this.#running.values()], 1)}`,
    ];
    this.#replace([...lines, colors.dim(cut(parts.filter(Boolean).join(', ')))]);
  }

  #replace(lines: string[]): void {
    const erase = this.#drawn ? `\r\x1b[${this.#drawn}A\x1b[J` : '';
    if (erase || lines.length) write(process.stderr, erase + lines.map((line) => `${line}\n`).join(''));
    this.#drawn = lines.length;
  }
}
