// Turns a notification into something to carry out: the provider, and input with its facts filled in.
import { entriesOf, type Operation, type Services } from '../catalog/definition.ts';
import { operations } from '../catalog/operations.ts';
import { validate } from '../catalog/validate.ts';
import { Unsupported } from '../host/errors.ts';
import { fillFacts, referenceValues } from '../jobs/fact-references.ts';
import { FORMAT, type Notification } from '../jobs/records.ts';
import { VERSION } from '../version.ts';
import type { Implementation, Task } from './execute.ts';
import type { Identity } from './identity.ts';
import { providers } from './providers.ts';

const implemented = new Map(
  entriesOf<Operation>(operations).map(({ service, verb, definition }) => {
    const implementation = (providers as unknown as Services<Implementation>)[service]?.[verb] as Implementation;
    return [definition.name, { definition, implementation }];
  }),
);

function unknown(what: string): Unsupported {
  return new Unsupported(`this agent (version ${VERSION}) does not know ${what}: upgrade it`);
}

/** Throws `Unsupported` for whatever a later release may have added, so that it is never run in some other sense. */
export function taskOf({ v, operation, options, data, modifies }: Notification, identity: Identity): Task {
  if (v > FORMAT) throw unknown(`job format ${v}`);
  const found = implemented.get(operation);
  if (!found) throw unknown(`the operation ${operation}`);
  const { definition } = found;
  const option = Object.keys(options).find((name) => name !== 'dry_run');
  if (option) throw unknown(`the option ${option}`);
  const field = Object.keys(data).find((name) => !Object.hasOwn(definition.input, name));
  if (field) throw unknown(`the field ${field} of ${operation}`);
  const dryRun = Boolean(options.dry_run);
  if (definition.kind === 'change' && !dryRun && !modifies) throw new Error('a change was sent as a query');
  const referring = JSON.stringify(data).includes('@fact.');
  const filled = referring ? fillFacts(data, referenceValues(identity.hostname, identity.facts), definition) : data;
  return { ...found, input: validate(definition, filled), dryRun };
}

export function locksOf({ definition, input, dryRun }: Task): string[] {
  if (definition.kind !== 'change' || dryRun) return [];
  return (definition.locks ?? []).map((lock) => lock.replace(/\{(\w+)\}/g, (_, field: string) => String(input[field])));
}

export function isRepeatable({ definition, dryRun }: Task): boolean {
  return definition.kind !== 'change' || dryRun || definition.repeatable;
}
