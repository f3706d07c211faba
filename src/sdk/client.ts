import { type Description, runsOnHosts } from '../catalog/description.ts';
import type { AnyResult, JobEvent } from '../catalog/job-shapes.ts';
import { manifest } from '../catalog/manifest.ts';
import { type ClientOptions, Connection } from './connection.ts';
import { InputError } from './errors.ts';
import { collect, follow } from './follow.ts';
import type { Call } from './request.ts';
import type { CallOptions, DetachedOptions, JobAccepted, JobReply, RunOptions, Services } from './types.ts';

const JOB_EVENTS = 'job.events';

function find(name: string, ...kinds: Description['kind'][]): Description {
  const description = manifest.definitions.find((candidate) => candidate.name === name);
  if (description && kinds.includes(description.kind)) return description;
  throw new InputError(`there is no ${kinds.join(' or ')} named ${JSON.stringify(name)}`);
}

function methodOf(client: Client, description: Description): (...args: unknown[]) => unknown {
  const { name, kind, service, verb, fields } = description;
  return (...args) => {
    const target = runsOnHosts(description) ? args.shift() : undefined;
    const input = (fields.length ? args.shift() : undefined) as object | undefined;
    const [options, surplus] = args as (RunOptions | undefined)[];
    if (kind === 'feed') return client.feed(name, input, options);
    // Options in the wrong place would be lost, and one of them may be `dry_run`.
    if (surplus !== undefined) return Promise.reject(new InputError(`too many arguments for ${service}.${verb}`));
    return kind === 'endpoint' ? client.call(name, input, options) : client.run(name, target as string, input, options);
  };
}

export interface Client extends Services {}

/** Has a service for each domain of the catalog: `client.sysctl.get(target, { key })`. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the constructor adds the services that the interface lists
export class Client {
  readonly #connection: Connection;

  constructor(options: ClientOptions) {
    this.#connection = new Connection(options);
    const services: Record<string, object> = {};
    for (const description of manifest.definitions) {
      const { service, verb } = description;
      services[service] = { ...services[service], [verb]: methodOf(this, description) };
    }
    Object.assign(this, services);
  }

  /** Runs a host operation by its name, such as `node.sysctl.get`. */
  run(operation: string, target: string, input: object | undefined, options: DetachedOptions): Promise<JobAccepted>;
  run(operation: string, target: string, input?: object, options?: RunOptions): Promise<JobReply<AnyResult>>;
  async run(operation: string, target: string, input?: object, options: RunOptions = {}): Promise<JobAccepted> {
    const call = { description: find(operation, 'query', 'change'), target, input, options };
    const waits = !options.async && options.queue_for === undefined;
    if (options.onEvent && waits) return collect(this.#follow(call), options.onEvent);
    return (await this.#connection.json(call)) as JobAccepted;
  }

  /** Calls a route that the controller answers itself, by its name, such as `job.get`. */
  async call(endpoint: string, input?: object, options?: CallOptions): Promise<Record<string, unknown>> {
    const reply = await this.#connection.json({ description: find(endpoint, 'endpoint'), input, options });
    return reply as Record<string, unknown>;
  }

  /** Reads a stream by its name, such as `audit.export`. */
  async *feed(name: string, input?: object, options?: CallOptions): AsyncIterable<unknown> {
    const call = { description: find(name, 'feed'), input, options };
    if (name === JOB_EVENTS) yield* this.#follow(call);
    else yield* call.description.format === 'events' ? this.#connection.events(call) : this.#connection.lines(call);
  }

  #follow(first: Call): AsyncIterable<JobEvent> {
    const open = (call: Call): AsyncIterable<JobEvent> => this.#connection.events(call) as AsyncIterable<JobEvent>;
    const options = { signal: first.options?.signal };
    return follow(open(first), (id) => open({ description: find(JOB_EVENTS, 'feed'), input: { id }, options }));
  }
}
