// Everything that a controller does only with PKI on.
import { parseJson } from '../../broker/bucket.ts';
import type { Session } from '../../broker/link.ts';
import { type EnrolReply, enrolRequest } from '../../jobs/membership.ts';
import { signerOf } from '../../pki/signed-message.ts';
import { serveRequests } from '../requests.ts';
import type { Base, Services, Stores } from '../services.ts';
import { serveCallout } from './callout.ts';
import { cutConnections } from './connections.ts';
import { Enrolments } from './enrolments.ts';
import type { JobSigner } from './job-signer.ts';

export class Trust {
  readonly enrolments: Enrolments;
  readonly signer: JobSigner;
  readonly #base: Base;
  /** Revoked keys whose connections this controller has yet to see gone. */
  readonly #toCut = new Set<string>();

  constructor(base: Base, signer: JobSigner, ownKey: string | undefined) {
    this.#base = base;
    this.signer = signer;
    this.enrolments = new Enrolments(base, ownKey);
    // Every controller cuts: it may have let the key in just before it heard, or the one that revoked it may have died.
    this.enrolments.table.onChange((key, now, before) => {
      if (before?.standing === 'accepted' && now?.standing !== 'accepted') this.#toCut.add(key);
    });
  }

  async start(services: Services, { session, enrollment }: Stores): Promise<void> {
    await this.signer.start(enrollment);
    serveCallout(services, this.enrolments, session);
    const { subjects, link } = this.#base;
    serveRequests(session, subjects.enrol('*'), async (message): Promise<EnrolReply> => {
      const [key = ''] = subjects.tokensOf(message.subject);
      const { data: request } = enrolRequest.safeParse(parseJson(message.data));
      if (!request || signerOf(message) !== key) throw new Error('the request to enrol is not signed by its key');
      await link.whenReady();
      const { standing, machine_id } = await this.enrolments.ask(key, request);
      return { standing, machine_id, keys: this.signer.chain };
    });
  }

  async upkeep(session: Session): Promise<void> {
    const lacking = this.signer.catchUp();
    this.#base.monitor.set('pki', lacking ? { status: 'error', error: lacking } : { status: 'ok' });
    for (const key of this.#toCut) {
      await cutConnections(session, key);
      this.#toCut.delete(key);
    }
    await this.enrolments.dropStale();
  }
}
