// What a run of a stack reports, while it goes on and at its end. All of it is plain JSON.
import type { PlannedChange } from '../catalog/job-shapes.ts';
import { byHostname } from '../jobs/host-order.ts';
import type { TaskStatus } from '../orchestrator/index.ts';

export type Progress = 'pending' | 'running' | TaskStatus;

/** One block on one host. */
export interface HostReport {
  hostname: string;
  machine_id: string;
  status: Progress;
  /** A host that failed may still have changed. */
  changed: boolean;
  /** Why it failed or was skipped. Otherwise empty. */
  error: string;
  /** The steps taken or, on a dry run, planned. */
  changes: PlannedChange[];
  warnings: string[];
  /** On a dry run: the block needs something that the host lacks, which an earlier block may bring. */
  assumed?: boolean;
  /** The operation's own fields, such as `stdout`. */
  data?: Record<string, unknown>;
}

export interface BlockReport {
  name: string;
  /** The block's `op`, or `ensure` and its subject. */
  action: string;
  status: Progress;
  duration_ms: number;
  job_ids: string[];
  hosts: HostReport[];
}

/** How many blocks ended in each way on a host. */
export interface HostRecap extends Record<TaskStatus, number> {
  hostname: string;
  machine_id: string;
}

export interface StackReport {
  name: string;
  dry_run: boolean;
  /** This, `changed` and `recap` are filled in at the end. True when nothing failed and the run was not cancelled. */
  ok: boolean;
  changed: boolean;
  duration_ms: number;
  /** In the stack's order. */
  blocks: BlockReport[];
  recap: HostRecap[];
}

export function hasEnded(status: Progress): status is TaskStatus {
  return status !== 'pending' && status !== 'running';
}

export function recapOf(blocks: readonly BlockReport[]): HostRecap[] {
  const recaps = new Map<string, HostRecap>();
  for (const { hostname, machine_id, status } of blocks.flatMap(({ hosts }) => hosts)) {
    const recap = recaps.get(machine_id) ?? { hostname, machine_id, changed: 0, unchanged: 0, skipped: 0, failed: 0 };
    recaps.set(machine_id, recap);
    if (hasEnded(status)) recap[status]++;
  }
  return [...recaps.values()].sort(byHostname);
}
