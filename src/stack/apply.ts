// Runs a stack through the orchestrator.
import type { Block, Stack } from '../catalog/endpoints/stack.ts';
import { Plan } from '../orchestrator/index.ts';
import type { Client } from '../sdk/index.ts';
import { BlockRun, type Surroundings } from './block-run.ts';
import { checkStack } from './check.ts';
import { admit, owed } from './conditions.ts';
import { namedBy, waitsFor } from './order.ts';
import { type BlockReport, type HostReport, hasEnded, recapOf, type StackReport } from './report.ts';
import { refuseProblems, type Sources, storeSources, verifySavedSources } from './sources.ts';
import { type Host, settle } from './targets.ts';

export interface ApplyOptions {
  /** Reports what would change, and touches no host. */
  dry_run?: boolean;
  sources?: Sources;
  /** Cancels the running jobs, and skips the remaining blocks. */
  signal?: AbortSignal;
  /** Called once before anything runs, then with the block or host whose status has changed. */
  onProgress?(report: StackReport, block?: BlockReport, host?: HostReport): void;
}

/** The one known host. Among several, a stack with no target is refused, as it would land on a random one. */
const NO_TARGET = '_only';
const OWED = 'still due: run it by hand, since the next apply will not see the change that called for it';
const BACKOFF = { initialMs: 1000 };

/** A block that answers a failure, or follows only from such blocks. */
function recoveriesOf(blocks: readonly Block[]): Set<string> {
  const names = new Set(blocks.filter(({ only_if_failed }) => only_if_failed).map(({ name }) => name));
  for (const _ of names) {
    for (const block of blocks) {
      const named = namedBy(block);
      if (named.length && named.every((name) => names.has(name))) names.add(block.name);
    }
  }
  return names;
}

function planOf(client: Client, stack: Stack, runs: Map<string, BlockRun>, { dryRun, tell }: Surroundings): Plan {
  const watched = new Set(stack.blocks.flatMap(({ only_if_failed = [] }) => only_if_failed));
  const recoveries = recoveriesOf(stack.blocks);
  const stops = ({ on_error = stack.on_error }: Block): boolean => on_error !== 'continue';
  // A block that has a recovery cannot stop the plan itself, or the recovery would never start.
  let haltedBy: string | undefined;

  const plan = new Plan(client, {
    hooks: {
      afterTask({ name }, { status, durationMs, reason = '' }) {
        const run = runs.get(name);
        if (!run) return;
        run.holdBack(reason);
        for (const host of dryRun ? [] : owed(run, runs)) host.warnings.push(OWED);
        if (status === 'failed' && stops(run.block)) haltedBy ??= name;
        tell(Object.assign(run.report, { status, duration_ms: Math.round(durationMs) }));
      },
    },
  });
  const tasks = new Map(
    [...runs].map(([name, run]) => {
      const otherwise = stops(run.block) && !watched.has(name) ? 'stop' : 'continue';
      const task = plan
        .task(name, (context) => run.attempt(context))
        .onError({ retry: dryRun ? 0 : (run.block.retries ?? 0), backoff: BACKOFF, otherwise })
        .when(() => {
          if (haltedBy && !recoveries.has(name)) run.holdBack(`${haltedBy} failed`);
          return admit(run, runs);
        });
      return [name, task];
    }),
  );
  for (const block of stack.blocks)
    tasks.get(block.name)?.dependsOn(...waitsFor(block, stack.blocks).flatMap((name) => tasks.get(name) ?? []));
  return plan;
}

async function runBlocks(
  client: Client,
  stack: Stack,
  settled: ReadonlyMap<string, Host[]>,
  { dry_run = false, signal, onProgress }: ApplyOptions,
): Promise<StackReport> {
  const report: StackReport = {
    name: stack.name,
    dry_run,
    ok: false,
    changed: false,
    duration_ms: 0,
    blocks: [],
    recap: [],
  };
  const runs = new Map<string, BlockRun>();
  const around: Surroundings = {
    dryRun: dry_run,
    tell: (block, host) => onProgress?.(report, block, host),
    changedEarlier: ({ machine_id }) =>
      [...runs.values()].some((run) => hasEnded(run.report.status) && run.hosts.get(machine_id)?.changed),
  };
  for (const block of stack.blocks) {
    const target = targetOf(block, stack);
    const run = new BlockRun(block, target, settled.get(target) ?? [], around);
    runs.set(block.name, run);
    report.blocks.push(run.report);
  }
  onProgress?.(report);
  const { ok, durationMs } = await planOf(client, stack, runs, around).run({ signal });
  const changed = report.blocks.some(({ hosts }) => hosts.some((host) => host.changed));
  return Object.assign(report, { ok, changed, duration_ms: Math.round(durationMs), recap: recapOf(report.blocks) });
}

function targetOf(block: Block, stack: Stack): string {
  return block.target ?? stack.target ?? NO_TARGET;
}

/**
 * A block's failure is in the report. It rejects only before anything has run: with `InvalidStack`, or with the SDK's
 * error for a target that matches no host or a source that cannot be uploaded.
 */
export async function applyStack(client: Client, stack: Stack, options: ApplyOptions = {}): Promise<StackReport> {
  const { sources = new Map(), dry_run } = options;
  refuseProblems(checkStack(stack), stack, sources);
  const settled = new Map<string, Host[]>();
  for (const target of new Set(stack.blocks.map((block) => targetOf(block, stack))))
    settled.set(target, await settle(client, target));
  await verifySavedSources(client, stack);
  const temporary: string[] = [];
  try {
    const stored = await storeSources(client, stack, sources, dry_run ? temporary : undefined);
    return await runBlocks(client, stored, settled, options);
  } finally {
    await Promise.allSettled(temporary.map((name) => client.file.delete({ name })));
  }
}
