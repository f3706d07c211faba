// The client's types, which follow from the catalog's definitions. Only types are imported, so no schema is loaded.
import type { InputOf, ResultOf, Shape } from '../catalog/definition.ts';
import type { endpoints } from '../catalog/endpoints.ts';
import type { CommonResult, JobEvent, JobOptions } from '../catalog/job-shapes.ts';
import type { operations } from '../catalog/operations.ts';

export interface CallOptions {
  /** Stops waiting. A job that has been submitted goes on: `client.job.cancel` ends it. */
  signal?: AbortSignal;
  /** A second call with the same key gives the first one's job, and starts no other. */
  idempotency_key?: string;
}

export interface RunOptions extends CallOptions, JobOptions {
  /** Called as hosts start, write and finish. With it, the call also outlasts a broken connection. */
  onEvent?: (event: JobEvent) => void;
}

/** Options with which a call does not wait for the hosts. */
export type DetachedOptions = RunOptions & ({ async: true } | { queue_for: string });

/** A host that is `ok` has the operation's fields. Any other may lack them. */
export type HostResult<Fields> =
  (CommonResult & { status: 'ok' } & Fields) | (CommonResult & { status: 'failed' | 'skipped' } & Partial<Fields>);

export interface JobAccepted {
  job_id: string;
}

export interface JobReply<Result = CommonResult> extends JobAccepted {
  /** One for each host, sorted by hostname. */
  results: Result[];
}

type Definition = { input: Shape; result: Shape };

/** No argument where there are no fields, and an optional one where none is required. */
type InputArgument<D extends Definition> = keyof D['input'] extends never
  ? []
  : Record<never, never> extends InputOf<D>
    ? [input?: InputOf<D>]
    : [input: InputOf<D>];

export interface OperationMethod<Input extends unknown[], Fields> {
  (target: string, ...rest: [...Required<Input>, options: DetachedOptions]): Promise<JobAccepted>;
  (target: string, ...rest: [...Input, options?: RunOptions]): Promise<JobReply<HostResult<Fields>>>;
}

export type EndpointMethod<Input extends unknown[], Reply> = (...args: [...Input, options?: CallOptions]) => Reply;

type Method<D> = D extends Definition & { kind: infer Kind }
  ? Kind extends 'endpoint'
    ? EndpointMethod<InputArgument<D>, Promise<ResultOf<D>>>
    : Kind extends 'feed'
      ? EndpointMethod<InputArgument<D>, AsyncIterable<ResultOf<D>>>
      : OperationMethod<InputArgument<D>, ResultOf<D>>
  : never;

type Catalog = typeof operations & typeof endpoints;
type Methods<Service> = { readonly [Verb in keyof Service]: Method<Service[Verb]> };

/** The catalog's schema of a job's events is one flat object. `JobEvent` tells its kinds apart. */
type JobService = Omit<Methods<Catalog['job']>, 'events'> & {
  readonly events: EndpointMethod<[input: { id: string }], AsyncIterable<JobEvent>>;
};

export type Services = { readonly [Name in keyof Catalog]: Name extends 'job' ? JobService : Methods<Catalog[Name]> };

/** The input of `client[Service][Verb]`. */
export type Input<Service extends keyof Catalog, Verb extends keyof Catalog[Service]> = InputOf<
  Extract<Catalog[Service][Verb], Definition>
>;

/** The reply of an endpoint, an item of a feed, or the fields that a host adds to its result. */
export type Output<Service extends keyof Catalog, Verb extends keyof Catalog[Service]> = ResultOf<
  Extract<Catalog[Service][Verb], Definition>
>;
