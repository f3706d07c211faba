// What the parts of an agent share.
import type { BrokerClock } from '../broker/clock.ts';
import type { Subjects } from '../broker/layout.ts';
import type { Link } from '../broker/link.ts';
import type { Config } from '../config/schema.ts';
import type { Logger } from '../telemetry/log.ts';
import type { Monitor } from '../telemetry/monitor.ts';
import type { Identity } from './identity.ts';
import type { Joined } from './joining.ts';

export interface AgentServices {
  config: Config;
  identity: Identity;
  link: Link<Joined>;
  subjects: Subjects;
  clock: BrokerClock;
  monitor: Monitor;
  log: Logger;
  /** Gathers and publishes the facts, and joins again if the hostname has changed. */
  refresh(): Promise<void>;
  reachesBroker(): Promise<boolean>;
}
