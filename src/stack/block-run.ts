// Carries out one block, and keeps each host's part of the report.
import type { Block } from '../catalog/endpoints/stack.ts';
import type { AnyResult, JobOptions } from '../catalog/job-shapes.ts';
import { cancellable, type Outcome, outcome, type TaskContext } from '../orchestrator/index.ts';
import { statusOf } from '../orchestrator/results.ts';
import { messageOf } from '../text/phrases.ts';
import { blockAction, type Call, callsOf } from './actions.ts';
import { assumed, judge } from './preview.ts';
import { type BlockReport, type HostReport, hasEnded } from './report.ts';
import { address, type Host } from './targets.ts';

export interface Surroundings {
  dryRun: boolean;
  /** Whether a block that has ended changed this host, or would have. */
  changedEarlier(host: Host): boolean;
  tell(block: BlockReport, host?: HostReport): void;
}

type OnResult = (host: HostReport, result: AnyResult) => void;

export class BlockRun {
  readonly block: Block;
  readonly report: BlockReport;
  readonly hosts: ReadonlyMap<string, HostReport>;
  /** Hosts that were left out because of a failure, here or in a block that this one depends on. */
  readonly #heldBack = new Set<HostReport>();
  readonly #target: string;
  readonly #around: Surroundings;
  #admitted: HostReport[] | undefined;

  constructor(block: Block, target: string, hosts: readonly Host[], around: Surroundings) {
    const reports = hosts.map(({ hostname, machine_id }): HostReport => {
      return { hostname, machine_id, status: 'pending', changed: false, error: '', changes: [], warnings: [] };
    });
    const action = block.op ?? `ensure ${block.ensure}`;
    this.block = block;
    this.report = { name: block.name, action, status: 'pending', duration_ms: 0, job_ids: [], hosts: reports };
    this.hosts = new Map(reports.map((host) => [host.machine_id, host]));
    this.#target = target;
    this.#around = around;
  }

  /** Whether the block failed on this host, or a failure kept it from running there. */
  missed(host: HostReport): boolean {
    return host.status === 'failed' || this.#heldBack.has(host);
  }

  /** Gives the hosts that have not ended this status. */
  close(status: 'skipped' | 'failed', error: string, hosts: readonly HostReport[] = this.report.hosts): void {
    for (const host of hosts) if (!hasEnded(host.status)) this.#update(host, { status, error });
  }

  /** Skips the hosts that have not ended, because of a failure. */
  holdBack(reason: string, hosts: readonly HostReport[] = this.report.hosts): void {
    for (const host of hosts) if (!hasEnded(host.status)) this.#heldBack.add(host);
    this.close('skipped', reason, hosts);
  }

  /** Runs on the hosts that are pending. Called again, it runs on those of them that it missed. */
  async attempt(context: TaskContext): Promise<Outcome> {
    const hosts =
      this.#admitted?.filter((host) => this.missed(host)) ??
      this.report.hosts.filter(({ status }) => !hasEnded(status));
    this.#admitted ??= hosts;
    for (const host of hosts) {
      this.#heldBack.delete(host);
      Object.assign(host, { status: 'pending', error: '', warnings: [], changes: host.changed ? host.changes : [] });
    }
    this.report.status = 'running';
    this.#around.tell(this.report);
    const action = blockAction(this.block);
    const [first, update] = action ? callsOf(action, this.block.with ?? {}) : [];
    try {
      if (first && update) await this.#ensure(context, first, update, hosts);
      else if (first) await this.#send(context, first, hosts, (host, result) => this.#record(host, result));
    } catch (error) {
      this.close('failed', messageOf(error));
      throw error;
    }
    this.close('failed', 'the job ended with no result from this host');
    return outcome({
      hosts: this.report.hosts.map(({ status, ...host }) => ({
        ...host,
        status: hasEnded(status) ? status : 'failed',
        data: undefined,
      })),
    });
  }

  /** A create leaves alone what exists, so it is safe everywhere, and its answer says where an update is due. */
  async #ensure(context: TaskContext, create: Call, update: Call, hosts: HostReport[]): Promise<void> {
    const hasOwn = (call: Call, other: Call): boolean => Object.keys(call.input).some((name) => !(name in other.input));
    const followsCreate = !this.#around.dryRun && hasOwn(update, create);
    const due: HostReport[] = [];
    const differing: HostReport[] = [];
    await this.#send(context, create, hosts, (host, result) => {
      if (result.status !== 'ok' || (result.changed && !followsCreate)) return this.#record(host, result);
      if (result.changed) this.#record(host, result, false);
      else if (result.warnings?.length) differing.push(host);
      due.push(host);
    });

    const { batch, max_failures = batch === undefined ? Number.POSITIVE_INFINITY : 0 } = this.block;
    const allowed = max_failures - hosts.filter(({ status }) => status === 'failed').length;
    if (allowed < 0 && !this.#around.dryRun) {
      return this.holdBack('not updated, because too many hosts had failed', due);
    }
    // What only a create can set, such as a uid, may still differ after the update. Its dry run then says so.
    const recheck = new Set(hasOwn(create, update) && !this.#around.dryRun ? differing : []);
    const limit = Number.isFinite(allowed) ? allowed : undefined;
    await this.#send(
      context,
      update,
      due,
      (host, result) => {
        if (result.status !== 'ok') recheck.delete(host);
        this.#record(host, result, !recheck.has(host));
      },
      { max_failures: limit },
    );
    await this.#send(
      context,
      create,
      [...recheck],
      (host, { warnings = [] }) => {
        this.#update(host, {
          status: host.changed ? 'changed' : 'unchanged',
          warnings: [...host.warnings, ...warnings],
        });
      },
      { dry_run: true },
    );
  }

  /** Runs the call. On a dry run, a failure that an earlier block may cure becomes a warning. */
  async #send(
    context: TaskContext,
    call: Call,
    hosts: readonly HostReport[],
    onResult: OnResult,
    options?: JobOptions,
  ): Promise<void> {
    if (!this.#around.dryRun) return this.#job(context, call, hosts, onResult, options);
    const assume = (host: HostReport, failure: AnyResult, partial?: AnyResult): void =>
      onResult(Object.assign(host, { assumed: true }), assumed(call, failure, partial));
    const again = new Map<HostReport, AnyResult>();
    let reduced = call;
    await this.#job(context, call, hosts, (host, result) => {
      const verdict = this.#around.changedEarlier(host) ? judge(call, result) : 'stands';
      if (verdict === 'stands') return onResult(host, result);
      if (verdict === 'in doubt') return assume(host, result);
      reduced = verdict;
      again.set(host, result);
    });
    await this.#job(context, reduced, [...again.keys()], (host, result) =>
      result.status === 'ok' ? assume(host, again.get(host) ?? result, result) : onResult(host, result),
    );
  }

  async #job(
    context: TaskContext,
    { operation, input }: Call,
    hosts: readonly HostReport[],
    onResult: OnResult,
    { dry_run = this.#around.dryRun, max_failures = this.block.max_failures }: JobOptions = {},
  ): Promise<void> {
    if (!hosts.length) return;
    const { batch, wait } = this.block;
    const target = await address(context.client, this.#target, hosts);
    const options = cancellable(context, {
      wait,
      // A dry run disturbs nobody, and a failure in it must not hide the other hosts.
      ...(dry_run ? { dry_run } : { batch, max_failures }),
      onEvent: (event) => {
        if (event.type === 'job') this.report.job_ids.push(event.job_id);
        const host = event.type === 'host' && this.hosts.get(event.machine_id);
        if (!host) return;
        if (event.result) onResult(host, event.result);
        else if (event.state === 'started') this.#update(host, { status: 'running' });
      },
    });
    await context.client.run(operation.name, target, input, options);
  }

  #record(host: HostReport, result: AnyResult, last = true): void {
    const { hostname: _, status, changed: changedNow, error, code, changes = [], warnings = [], ...data } = result;
    if (code === 'stopped') this.#heldBack.add(host);
    const changed = host.changed || changedNow;
    this.#update(host, {
      status: last ? statusOf({ status, changed }) : 'running',
      changed,
      error,
      changes: [...host.changes, ...changes],
      warnings: [...host.warnings, ...warnings],
      data,
    });
  }

  #update(host: HostReport, news: Partial<HostReport>): void {
    this.#around.tell(this.report, Object.assign(host, news));
  }
}
