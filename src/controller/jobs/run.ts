// What is known of one job, gathered from its records as they come.
import { deferred } from '../../async/timing.ts';
import type { JobStatus } from '../../catalog/job-shapes.ts';
import type { OutputStream } from '../../host/run.ts';
import { concerned, type HostProgress, statusOf } from '../../jobs/progress.ts';
import { claim, failure, type Job, type LiveOutput, outcome, outcomeOf } from '../../jobs/records.ts';

/** Characters of live output kept for a job's followers, and the least for one stream of one host. */
const OUTPUT_KEPT = 4 * 1024 * 1024;
const LEAST_KEPT = 4096;

export interface RunHost extends HostProgress {
  /** Its result is stored, but the parts are still being fetched. */
  assembling?: boolean;
  /** The end of what it has printed so far. */
  output?: Partial<Record<OutputStream, Omit<LiveOutput, 'stream'>>>;
}

export function isOver({ host, claim, outcome }: HostProgress): boolean {
  return Boolean(host.verdict ?? claim?.verdict ?? outcome);
}

export class Run {
  readonly job: Job;
  readonly all: RunHost[];
  /** Resolves when every host's part has ended. Rejects if the job can no longer be followed. */
  readonly ended = deferred();
  over = false;
  /** When it was asked to be cancelled. */
  cancelled: number | undefined;
  readonly #byId: Map<string, RunHost>;
  readonly #listeners = new Set<(host: RunHost) => void>();
  #open: number;

  constructor(job: Job) {
    this.job = job;
    this.all = job.hosts.map((host) => ({ host }));
    this.#byId = new Map(this.all.map((each) => [each.host.machine_id, each]));
    this.#open = this.all.filter((each) => !isOver(each)).length;
    this.#checkEnd();
  }

  /** Without the candidates that it was moved away from, or never came to. */
  get hosts(): RunHost[] {
    return concerned(this.job, this.all);
  }

  get status(): JobStatus {
    return statusOf(this.hosts);
  }

  host(machineId: string): RunHost | undefined {
    return this.#byId.get(machineId);
  }

  /** Returns the way to stop listening. */
  onChange(listener: (host: RunHost) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Records come in the order in which they were stored, and the first to end a host's part stands. */
  record(each: RunHost, kind: string, value: unknown, time: number): void {
    const readOutcome = (): HostProgress['outcome'] =>
      outcome.safeParse(value).data ??
      outcomeOf(failure("the host's result cannot be read: outcome unknown", 'unknown'), time);
    if (kind === 'late') each.late = readOutcome();
    if (isOver(each)) return;
    if (kind === 'result') each.outcome = readOutcome();
    // Time limits count from the broker's stamp, which an agent cannot choose.
    else if (kind === 'claim' && !each.assembling) each.claim ??= { v: 0, ...claim.safeParse(value).data, at: time };
    else return;
    if (isOver(each)) {
      this.#open--;
      each.output = undefined;
    }
    for (const listener of this.#listeners) listener(each);
    this.#checkEnd();
  }

  printed(each: RunHost, { stream, offset, text }: LiveOutput): void {
    if (isOver(each)) return;
    const kept = each.output?.[stream];
    const whole = kept && kept.offset + kept.text.length === offset ? kept.text + text : text;
    const tail = whole.slice(-Math.max(LEAST_KEPT, Math.floor(OUTPUT_KEPT / this.hosts.length)));
    each.output = { ...each.output, [stream]: { offset: offset + text.length - tail.length, text: tail } };
    for (const listener of this.#listeners) listener(each);
  }

  #checkEnd(): void {
    this.over = this.job.pick_one ? this.hosts.every(isOver) : !this.#open;
    if (this.over) this.ended.resolve();
  }
}
