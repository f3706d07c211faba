// What the parts of a controller share.
import type { Bucket } from '../broker/bucket.ts';
import type { BrokerClock } from '../broker/clock.ts';
import type { Layout, Subjects } from '../broker/layout.ts';
import type { Link, Session } from '../broker/link.ts';
import type { Mirror } from '../broker/mirror.ts';
import type { Config } from '../config/schema.ts';
import type { Logger } from '../telemetry/log.ts';
import type { Monitor } from '../telemetry/monitor.ts';
import type { Access } from './access.ts';
import type { AuditLog } from './audit-log.ts';
import type { Components } from './components.ts';
import type { Tracker } from './jobs/tracker.ts';
import type { Roster } from './roster.ts';
import type { JobSigner } from './trust/job-signer.ts';
import type { Trust } from './trust/trust.ts';

/** What a controller has while it is connected. */
export interface Stores {
  session: Session;
  jobs: Bucket;
  responses: Bucket;
  state: Bucket;
  enrollment: Bucket;
}

export interface Base {
  config: Config;
  layout: Layout;
  subjects: Subjects;
  link: Link<Stores>;
  clock: BrokerClock;
  monitor: Monitor;
  log: Logger;
  signingKey: string;
  mirrors: Record<'state' | 'registry' | 'facts' | 'enrollment', Mirror>;
  /** `undefined` when PKI is off. */
  signer: JobSigner | undefined;
  /** Fires when the controller is stopping. */
  stopping: AbortSignal;
}

export interface Services extends Base {
  access: Access;
  audit: AuditLog;
  components: Components;
  roster: Roster;
  tracker: Tracker;
  /** `undefined` when PKI is off. */
  trust: Trust | undefined;
}
