// How an operation is defined. Its route, validation, OpenAPI entry, SDK method, CLI command, form and
// reference page all follow from the definition.
import type { z } from 'zod';
import type { Permission } from './permissions.ts';

export type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';
export type Shape = Record<string, z.ZodType>;
type NoFields = Record<never, never>;
type Field<Input> = keyof NoInfer<Input> & string;

/**
 * Columns are `path`, `path:format` or `HEADER=path:format`. A path is dotted, and `.` is the row itself. The
 * formats are `bytes`, `percent`, `age`, `time` and `short` (the first 12 characters).
 */
export interface Table {
  title?: string;
  /** A list or map whose items each get a row. Without it the reply is one row. */
  rows?: string;
  /** Keeps only the rows that have these values. */
  where?: Record<string, string>;
  columns: readonly string[];
  /** Puts a dash in an empty cell, so that a column stays even when it is empty in every row. */
  keepsEmpty?: boolean;
}

export interface Flag {
  /** Default: the field's name with dashes. */
  name?: string;
  /** For a boolean: a further flag that sets it to false, such as `unlock`. */
  opposite?: string;
  /** For a list of objects: regular expressions whose named groups are the fields, and how to describe them. */
  spelling?: { patterns: readonly string[]; hint: string };
}

export interface Command<Name extends string = string> {
  /** The words after `osapi client`. */
  words: string;
  /** Default: the definition's. */
  summary?: string;
  flags?: { [Key in Name]?: string | Flag };
  /** Default: made from the result's fields. */
  tables?: readonly Table[];
  /** A switch that chooses this command over the one with the same words, such as `pending`. */
  when?: string;
  /** Flags of a typical call, shown in the help and the reference. */
  example?: string;
}

interface Common<Input extends Shape, Result extends Shape> {
  name: string;
  /** One line, as an order: "Set a kernel parameter". */
  summary: string;
  /** `{field}` takes an input field. Other fields go in the query of a GET or DELETE, else in the body. */
  route: `${Method} ${string}`;
  /** The HTTP status of success. Default 200. */
  status?: number;
  input?: Input;
  result?: Result;
  /** A rule across fields. Returns what is wrong. */
  check?(input: z.output<z.ZodObject<NoInfer<Input>>>): string | undefined;
  inQuery?: readonly Field<Input>[];
  inBody?: readonly Field<Input>[];
  /** Never logged, shown or searched for fact references. The CLI reads them from stdin when given as `-`. */
  secrets?: readonly Field<Input>[];
  cli?: Command<Field<Input>> | readonly Command<Field<Input>>[];
}

interface HostSpec<Input extends Shape, Result extends Shape> extends Common<Input, Result> {
  permission: Permission;
  /** How long a host that has started may take: `seconds`, plus those in the named field. Default 60 s. */
  timeLimit?: { seconds: number; plus?: Field<Input> };
}

interface ChangeSpec<Input extends Shape, Result extends Shape> extends HostSpec<Input, Result> {
  /** Whether an agent that died during the job may run it again. */
  repeatable: boolean;
  /** Jobs that share a lock run one at a time, in order. `{field}` takes an input field: `path:{path}`. */
  locks?: readonly string[];
  /** Removes or interrupts something, so the dashboard asks first. */
  destructive?: boolean;
  /** Runs the caller's program: its result has `stdout`, `stderr` and `exit_code`, and `_any` is a fair default. */
  runsProgram?: boolean;
  /** The host may fall silent during the job, so only the time limit ends the wait. */
  disconnects?: boolean;
  /** Fields that a shell will read, in which a fact's value must stay data. */
  shellFields?: readonly Field<Input>[];
  /** The controller replaces field `from` with its crypt(3) hash in `to`. The same `saltFrom` gives the same hash. */
  hash?: { from: Field<Input>; to: Field<Input>; saltFrom: Field<Input> };
}

interface EndpointSpec<Input extends Shape, Result extends Shape> extends Common<Input, Result> {
  /** `token` admits any valid token. */
  permission: Permission | 'public' | 'token';
  /** Further paths with the same method. */
  aliases?: readonly string[];
}

type Defined<Kind, Input, Result> = { kind: Kind; input: Input; result: Result };

export type Query<I extends Shape = Shape, R extends Shape = Shape> = HostSpec<I, R> & Defined<'query', I, R>;
export type Change<I extends Shape = Shape, R extends Shape = Shape> = ChangeSpec<I, R> & Defined<'change', I, R>;
export type Endpoint<I extends Shape = Shape, R extends Shape = Shape> = EndpointSpec<I, R> & Defined<'endpoint', I, R>;
export type Feed<I extends Shape = Shape, R extends Shape = Shape> = EndpointSpec<I, R> &
  Defined<'feed', I, R> & { format: 'events' | 'items' };

/** Something that a host does. */
export type Operation = Query | Change;
export type Definition = Operation | Endpoint | Feed;
/** Definitions by SDK service and method. */
export type Services<Of = Definition> = Record<string, Record<string, Of>>;

export type InputOf<D extends { input: Shape }> = z.input<z.ZodObject<D['input']>>;
export type ParsedInputOf<D extends { input: Shape }> = z.output<z.ZodObject<D['input']>>;
export type ResultOf<D extends { result: Shape }> = keyof D['result'] extends never
  ? NoFields
  : z.output<z.ZodObject<D['result']>>;

function define<Kind, I extends Shape, R extends Shape, Spec>(
  kind: Kind,
  spec: Spec & { input?: I; result?: R },
): Spec & Defined<Kind, I, R> {
  return { ...spec, kind, input: spec.input ?? ({} as I), result: spec.result ?? ({} as R) };
}

/** Reads a host. The route is below `/api/node/{hostname}`. */
export function query<I extends Shape = NoFields, R extends Shape = NoFields>(spec: HostSpec<I, R>): Query<I, R> {
  return define('query', spec);
}

/** Changes a host. The route is below `/api/node/{hostname}`. */
export function change<I extends Shape = NoFields, R extends Shape = NoFields>(spec: ChangeSpec<I, R>): Change<I, R> {
  return define('change', spec);
}

/** A route that the controller answers itself. */
export function endpoint<I extends Shape = NoFields, R extends Shape = NoFields>(
  spec: EndpointSpec<I, R>,
): Endpoint<I, R> {
  return define('endpoint', spec);
}

/**
 * An endpoint that streams many results. `events` are server-sent events. `items` are `{total_items, items}`, or
 * JSON Lines for a caller that accepts `application/jsonl`.
 */
export function feed<I extends Shape = NoFields, R extends Shape = NoFields>(
  spec: EndpointSpec<I, R> & { format: 'events' | 'items' },
): Feed<I, R> {
  return define('feed', spec);
}

export function isOperation(definition: Definition): definition is Operation {
  return definition.kind === 'query' || definition.kind === 'change';
}

export interface Entry<Of> {
  service: string;
  verb: string;
  definition: Of;
}

export function entriesOf<Of>(services: Services<Of>): Entry<Of>[] {
  return Object.entries(services).flatMap(([service, verbs]) =>
    Object.entries(verbs).map(([verb, definition]) => ({ service, verb, definition })),
  );
}
