// Decides, host by host, whether a block runs.
import type { BlockRun } from './block-run.ts';
import type { HostReport } from './report.ts';

type Test = (host: HostReport) => boolean;

/** A host goes by its own result. Between blocks that share no host, any host's result counts for all. */
function triggered(run: BlockRun, by: BlockRun, happened: Test): Test {
  if (!run.report.hosts.some(({ machine_id }) => by.hosts.has(machine_id))) {
    const anywhere = by.report.hosts.some(happened);
    return () => anywhere;
  }
  return ({ machine_id }) => {
    const there = by.hosts.get(machine_id);
    return there !== undefined && happened(there);
  };
}

/** A host goes by its own result. One that the needed block is not for needs it to have succeeded everywhere. */
function blocked(needed: BlockRun): Test {
  const anywhere = needed.report.hosts.some((host) => needed.missed(host));
  return ({ machine_id }) => {
    const there = needed.hosts.get(machine_id);
    return there ? needed.missed(there) : anywhere;
  };
}

/** Skips the hosts that the block's conditions leave out, and says whether any remain. */
export function admit(run: BlockRun, runs: ReadonlyMap<string, BlockRun>): boolean {
  const { depends_on = [], only_if_changed, only_if_failed } = run.block;
  const named = (names: string[]): BlockRun[] => names.flatMap((name) => runs.get(name) ?? []);
  const { hosts } = run.report;

  for (const needed of named(depends_on.filter((name) => !only_if_failed?.includes(name)))) {
    run.holdBack(`${needed.block.name} did not succeed`, hosts.filter(blocked(needed)));
  }
  for (const [names, status, verb] of [
    [only_if_changed, 'changed', 'change'],
    [only_if_failed, 'failed', 'fail'],
  ] as const) {
    if (!names) continue;
    const tests = named(names).map((by) => triggered(run, by, (host) => host.status === status));
    const out = hosts.filter((host) => !tests.some((test) => test(host)));
    run.close('skipped', `${names.join(', ')} did not ${verb}`, out);
  }
  return hosts.some(({ status }) => status === 'pending');
}

/** The hosts that a change had made the block due on, but where a failure kept it from running or succeeding. */
export function owed(run: BlockRun, runs: ReadonlyMap<string, BlockRun>): HostReport[] {
  const { only_if_changed = [], only_if_failed } = run.block;
  const tests = only_if_changed
    .flatMap((name) => runs.get(name) ?? [])
    .map((by) => triggered(run, by, ({ status }) => status === 'changed'));
  return only_if_failed ? [] : run.report.hosts.filter((host) => run.missed(host) && tests.some((test) => test(host)));
}
