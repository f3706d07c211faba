// The names of every stream, bucket and subject, under a deployment's namespace.
import type { Config, ConnectionConfig } from '../config/schema.ts';

export interface Layout {
  stream: string;
  /** Notifications are published below this. */
  jobSubjects: string;
  deadLetters: string;
  deadLetterSubjects: string;
  audit: string;
  auditSubjects: string;
  jobs: string;
  responses: string;
  registry: string;
  facts: string;
  state: string;
  fileState: string;
  enrollment: string;
  objects: string;
}

export function namespaceOf(config: Config, connection: ConnectionConfig): string {
  return connection.namespace ?? config.nats.server.namespace ?? '';
}

export function layoutOf({ nats }: Config, namespace: string): Layout {
  const store = (name: string): string => (namespace ? `${namespace}-${name}` : name);
  const subject = (name: string): string => (namespace ? `${namespace}.${name}` : name);
  return {
    stream: store(nats.stream.name),
    jobSubjects: subject(nats.stream.subjects.slice(0, -2)),
    deadLetters: store(`${nats.stream.name}-DLQ`),
    deadLetterSubjects: subject('osapi.dead'),
    audit: store(nats.audit.stream),
    auditSubjects: subject(nats.audit.subject),
    jobs: store(nats.kv.bucket),
    responses: store(nats.kv.response_bucket),
    registry: store(nats.registry.bucket),
    facts: store(nats.facts.bucket),
    state: store(nats.state.bucket),
    fileState: store(nats.file_state.bucket),
    enrollment: store(nats.enrollment.bucket),
    objects: store(nats.objects.bucket),
  };
}

export function consumerName(prefix: string, machineId: string): string {
  return `${prefix}_${machineId}`;
}

/** Subjects that are not stored. The first token after the kind is a machine id, and `*` stands for all. */
export class Subjects {
  readonly #prefix: string;

  constructor(namespace: string) {
    this.#prefix = namespace ? `${namespace}.osapi` : 'osapi';
  }

  join(machineId: string): string {
    return `${this.#prefix}.join.${machineId}`;
  }

  orders(machineId: string, instance: string): string {
    return `${this.#prefix}.orders.${machineId}.${instance}`;
  }

  /** Where an agent answers an order. */
  answer(machineId: string, token: string): string {
    return `${this.#prefix}.answer.${machineId}.${token}`;
  }

  output(machineId: string, jobId: string): string {
    return `${this.#prefix}.output.${machineId}.${jobId}`;
  }

  /** Where a key asks to be enrolled. */
  enrol(publicKey: string): string {
    return `${this.#prefix}.enrol.${publicKey}`;
  }

  /** The tokens after the kind. */
  tokensOf(subject: string): string[] {
    return subject
      .slice(this.#prefix.length + 1)
      .split('.')
      .slice(1);
  }
}
