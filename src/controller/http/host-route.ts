// What every route below /api/node/{hostname} does.
import type { Description } from '../../catalog/description.ts';
import { type JobOptions, jobOptions } from '../../catalog/job-shapes.ts';
import { manifest } from '../../catalog/manifest.ts';
import { validate } from '../../catalog/validate.ts';
import { resultsOf } from '../../jobs/progress.ts';
import { isSingleName, parseTarget } from '../../jobs/target.ts';
import type { Call } from '../call.ts';
import { eventsOf, untilEnd } from '../jobs/following.ts';
import { submit } from '../jobs/submit.ts';
import { Refusal } from '../refusal.ts';
import { readInput } from './input.ts';
import { sendEvents } from './streams.ts';

/** Some clients give up on an answer whose headers take minutes, and ask for signs of life. */
const PROCESSING_MS = 30_000;
const OPTIONS = { input: jobOptions };

export async function answerHostRoute(
  { name, fields, method, status }: Description,
  call: Call,
): Promise<object | undefined> {
  const { request, reply, services } = call;
  const { target } = request.params as { target: string };
  const given = readInput(request, fields, manifest.jobOptions);
  const options = validate(OPTIONS, given.options) as JobOptions;
  const run = await submit(call, { operation: name, target, data: given.input, options });
  const job_id = run.job.id;
  const gone = (): boolean => reply.raw.destroyed;
  if (request.headers.accept?.includes('text/event-stream') && !options.async && !options.queue_for) {
    return void (await sendEvents(call, eventsOf(services, run, true, gone)));
  }
  if (options.async || options.queue_for) {
    reply.code(202);
    return { job_id };
  }
  const signs = request.headers.prefer?.includes('processing')
    ? setInterval(() => reply.raw.writeProcessing(), PROCESSING_MS)
    : undefined;
  await untilEnd(services, run, gone).finally(() => clearInterval(signs));
  const results = resultsOf(run.hosts);
  const [first] = results;
  if (first?.code === 'not_found' && (method === 'GET' || method === 'PUT') && isSingleName(parseTarget(target))) {
    throw new Refusal(404, first.error, { job_id });
  }
  reply.code(status);
  return { job_id, results };
}
