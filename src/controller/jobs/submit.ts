// Turns a request into a stored job. Every way of starting a job comes through here.
import { createHash, createHmac, randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Operation } from '../../catalog/definition.ts';
import type { JobOptions } from '../../catalog/job-shapes.ts';
import { operationsByName } from '../../catalog/operations.ts';
import { type Input, InvalidInput, MAX_INPUT_BYTES, validateBeforeFacts } from '../../catalog/validate.ts';
import { FORMAT, type Job } from '../../jobs/records.ts';
import { parseTarget } from '../../jobs/target.ts';
import { formatDuration, parseDuration } from '../../text/duration.ts';
import { didYouMean, formatBytes, messageOf, quote } from '../../text/phrases.ts';
import { demand } from '../access.ts';
import type { Call } from '../call.ts';
import { Refusal } from '../refusal.ts';
import type { Services } from '../services.ts';
import { place, resolveFor } from './placement.ts';
import type { Run } from './run.ts';

const MAX_OPEN_JOBS = 20_000;
const STORE_RETRY_MS = 5000;

export interface JobRequest {
  operation: string;
  target: string;
  data: Input;
  options: JobOptions;
}

export function operationNamed(name: string): Operation {
  const definition = operationsByName.get(name);
  if (!definition)
    throw new InvalidInput(`unknown operation ${quote(name)}${didYouMean(name, operationsByName.keys())}`);
  return definition;
}

function timeLimitOf({ timeLimit = { seconds: 60 }, input }: Operation, data: Input): number {
  const more = timeLimit.plus && input[timeLimit.plus]?.safeParse(data[timeLimit.plus]).data;
  return (timeLimit.seconds + (Number(more) || 0)) * 1000;
}

/** The default must not let a host start after a short `queue_for` has run out. */
function waitOf({ wait = '', queue_for = '' }: JobOptions, usual: number): number {
  return parseDuration(wait) ?? Math.min(usual, parseDuration(queue_for) ?? usual);
}

/** The salt is fixed for a name, so that setting the same password again is seen to change nothing. */
async function withHash(definition: Operation, data: Input, key: string): Promise<Input> {
  const rule = definition.kind === 'change' ? definition.hash : undefined;
  if (!rule || typeof data[rule.from] !== 'string') return data;
  const { [rule.from]: password, ...rest } = data;
  const salt = createHmac('sha256', key)
    .update(`salt:${data[rule.saltFrom]}`)
    .digest('base64')
    .replaceAll('+', '.')
    .slice(0, 16);
  return { ...rest, [rule.to]: (await import('unixcrypt')).encrypt(String(password), `$6$${salt}`) };
}

function idOf({ caller, request }: Call): string | undefined {
  const key = request.headers['idempotency-key'];
  if (key === undefined) return undefined;
  if (!key || key.length > 255) throw new InvalidInput('Idempotency-Key must have 1 to 255 characters');
  const hex = createHash('sha256')
    .update(JSON.stringify([caller.subject, caller.target, key]))
    .digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}

/** A job must end while its claims are still kept, and its notifications must fit their stream together. */
function checkLimits({ config, tracker }: Services, job: Job, inputBytes: number): void {
  const { kv, stream } = config.nats;
  for (const name of ['wait', 'queue_for'] as const) {
    if (kv.ttl && (parseDuration(job.options[name] ?? '0') ?? 0) >= kv.ttl) {
      throw new InvalidInput(
        `${name} must be less than ${formatDuration(kv.ttl)}, for which jobs are kept (nats.kv.ttl)`,
      );
    }
  }
  if (
    stream.max_bytes &&
    !job.broadcast &&
    !job.options.batch &&
    inputBytes * job.hosts.length > stream.max_bytes / 4
  ) {
    throw new Refusal(
      413,
      `${formatBytes(inputBytes)} of input is too much for ${job.hosts.length} hosts at once: use batch, or deploy it as a file`,
    );
  }
  if (tracker.size >= MAX_OPEN_JOBS)
    throw new Refusal(503, `${MAX_OPEN_JOBS} jobs are open, which is the limit: try again later`);
}

/** A write that fails may have landed all the same, so it is tried again until the broker says which. */
async function store({ link }: Services, job: Job): Promise<number | undefined> {
  const key = `job.${job.id}`;
  const { jobs } = link.require();
  try {
    return await jobs.create(key, job);
  } catch {
    const again = link.persist(async (stores) => {
      const revision = await stores.jobs.create(key, job);
      const stored = revision ? undefined : await stores.jobs.get<Job>(key);
      return revision ?? (stored?.value.created_at === job.created_at ? stored.revision : undefined);
    }, AbortSignal.timeout(STORE_RETRY_MS));
    return again.catch((cause: unknown) => {
      const reason = link.problem || messageOf(cause);
      throw new Refusal(
        503,
        `the broker did not confirm job ${job.id}, which may yet run: look it up before repeating it (${reason})`,
        { job_id: job.id },
      );
    });
  }
}

async function repeated(
  services: Services,
  id: string,
  wanted: Pick<Job, 'operation' | 'target' | 'data' | 'options'>,
): Promise<Run | undefined> {
  const run = await services.tracker.find(id);
  const essence = ({ operation, target, data, options }: typeof wanted): unknown => [
    operation,
    target,
    data,
    Boolean(options.dry_run),
  ];
  if (run && !isDeepStrictEqual(essence(run.job), essence(wanted))) {
    throw new Refusal(409, `this Idempotency-Key was used for a different request, job ${id}`);
  }
  return run;
}

export async function submit(call: Call, request: JobRequest): Promise<Run> {
  const { services, caller, entry } = call;
  const { roster, tracker, clock, config, monitor } = services;
  const { async: _, ...options } = request.options;
  Object.assign(entry, { target: request.target.slice(0, 512), dry_run: options.dry_run || undefined });
  const definition = operationNamed(request.operation);
  demand(caller, definition.permission);
  validateBeforeFacts(definition, request.data);
  const inputBytes = Buffer.byteLength(JSON.stringify(request.data));
  if (inputBytes > MAX_INPUT_BYTES) throw new Refusal(413, `the input is larger than ${formatBytes(MAX_INPUT_BYTES)}`);
  const target = parseTarget(request.target);
  const wanted = {
    operation: definition.name,
    target: request.target,
    data: await withHash(definition, request.data, services.signingKey),
    options,
  };
  const keyed = idOf(call);
  const first = keyed && (await repeated(services, keyed, wanted));
  entry.job_id = first ? keyed : undefined;
  if (first) return first;

  const modifies = definition.kind === 'change' && !options.dry_run;
  const job: Job = {
    v: FORMAT,
    id: keyed ?? randomUUID(),
    ...wanted,
    modifies,
    user: caller.subject,
    created_at: clock.now(),
    wait_ms: waitOf(options, config.controller.api.job_timeout),
    time_limit_ms: timeLimitOf(definition, request.data),
    ...place(roster, target, resolveFor(caller, roster, target), options, modifies),
    traceparent: call.span.traceparent,
  };
  checkLimits(services, job, inputBytes);
  services.signer?.seal(job);
  entry.job_id = job.id;
  if (modifies) await services.audit.recordIntent(entry);
  const storing = store(services, job);
  const run = await (modifies || keyed ? tracker.begin(job, storing) : tracker.beginAtOnce(job, storing));
  if (run) {
    monitor.metrics?.jobCreated(job.operation);
    return run;
  }
  const winner = await repeated(services, job.id, wanted);
  if (!winner) throw new Refusal(409, `this Idempotency-Key was used for job ${job.id}, which has been deleted`);
  return winner;
}
