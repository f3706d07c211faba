// Tells hosts of a job.

import { FORMAT, type Job, type Notification } from '../../jobs/records.ts';
import { signedHeaders } from '../../pki/signed-message.ts';
import type { Base } from '../services.ts';

export interface Announcement {
  /** A subject end: one host's, or a broadcast's. */
  route: string;
  /** The broker drops a second announcement with the same route and occasion, such as another controller's. */
  occasion: string;
  expiresAt: number;
  resume?: boolean;
}

export async function announce(base: Base, job: Job, to: Announcement, signal: AbortSignal): Promise<void> {
  const { link, layout, signer, log } = base;
  if (signer && !signer.isSealed(job))
    return log.warn({ job_id: job.id }, 'not signing a job that no controller sealed');
  const { id, operation, modifies, target, data, time_limit_ms, traceparent } = job;
  const notification: Notification = {
    v: FORMAT,
    id,
    operation,
    modifies,
    // A list of thousands of names would be sent thousands of times. The subject is what binds it to the host.
    target: target.slice(0, 256),
    data,
    options: job.options.dry_run ? { dry_run: true } : {},
    time_limit_ms,
    expires_at: to.expiresAt,
    resume: to.resume,
  };
  const subject = `${layout.jobSubjects}.${modifies ? 'modify' : 'query'}.${to.route}`;
  const payload = JSON.stringify(notification);
  await link.persist(({ session }) => {
    const head = signedHeaders(signer?.key, subject, payload);
    if (traceparent) head.set('traceparent', traceparent);
    return session.js.publish(subject, payload, { msgID: `${id}.${to.route}.${to.occasion}`, headers: head });
  }, signal);
}
