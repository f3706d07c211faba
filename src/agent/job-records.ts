// What an agent writes about one job, through any outage.
import { randomUUID } from 'node:crypto';
import { type Claim, FORMAT, type Outcome, type RecordKind, responseKey } from '../jobs/records.ts';
import type { AgentServices } from './services.ts';

export interface Interrupted {
  startedAt: number;
  note?: Record<string, unknown>;
}

export class JobRecords {
  readonly #services: AgentServices;
  readonly #jobId: string;

  constructor(services: AgentServices, jobId: string) {
    this.#services = services;
    this.#jobId = jobId;
  }

  /**
   * True when this process has won the claim. `mayStart` is asked before each try: after a failed one the claim may
   * exist all the same, and the job is then this process's to report.
   */
  claim(acknowledgedAt: number, mayStart: () => boolean): Promise<boolean> {
    const attempt = randomUUID();
    return this.#services.link.persist(async ({ responses }) => {
      const claim: Claim = { v: FORMAT, at: this.#services.clock.now(), attempt, acknowledged_at: acknowledgedAt };
      if (mayStart() && (await responses.create(this.#key('claim'), claim))) return true;
      return (await responses.get<Claim>(this.#key('claim')))?.value.attempt === attempt;
    });
  }

  /** What an earlier process of this agent began and did not report, if anything. */
  interrupted(): Promise<Interrupted | undefined> {
    return this.#services.link.persist(async ({ responses }) => {
      const [claim, result, checkpoint] = await Promise.all([
        responses.get<Claim>(this.#key('claim')),
        responses.get(this.#key('result'), false),
        responses.get<Pick<Interrupted, 'note'>>(this.#key('checkpoint')),
      ]);
      if (result || !claim || claim.value.verdict) return undefined;
      return { startedAt: claim.value.at, note: checkpoint?.value.note };
    });
  }

  /** A result never replaces another. One that comes after the controller has given the host up is kept beside it. */
  async store(outcome: Outcome): Promise<void> {
    await this.#services.link.persist(async ({ responses }) => {
      if (await responses.create(this.#key('result'), outcome)) return;
      const standing = (await responses.get<Outcome>(this.#key('result'), false))?.value;
      if (standing?.code === 'unknown' && standing.finished_at !== outcome.finished_at) {
        await responses.create(this.#key('late'), outcome);
      }
    });
  }

  #key(kind: RecordKind): string {
    return responseKey(this.#jobId, this.#services.identity.machineId, kind);
  }
}
