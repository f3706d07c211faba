// Feeds hostile text to every text field in the catalog. A new operation needs a sample. A field whose schema accepts any
// of the text also needs a witness, which shows that it stayed plain data.
import { beforeAll, expect, it } from 'vitest';
import { entriesOf, type Operation } from '../../src/catalog/definition.ts';
import { operations } from '../../src/catalog/operations.ts';
import { type Input, validate } from '../../src/catalog/validate.ts';
import { ok, only } from '../harness/change-sequence.ts';
import { BUSYBOX_IMAGE, startDocker } from '../harness/docker-registry.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { shellWord } from '../harness/shell-word.ts';
import { EXISTING, samples, TEMPLATE } from './hostile-text/samples.ts';
import { type TextField, textFields } from './hostile-text/text-fields.ts';
import { type Witness, witnesses } from './hostile-text/witnesses.ts';

const UP = '../'.repeat(8);

/** Each starts from valid text, so that nothing but the hostile part can be the reason for a refusal. */
function hostileTexts(valid: string, forShell: boolean): string[] {
  // `canary` is a program that leaves a mark. The last one reaches it from inside any kind of quotes.
  const shell = [`${valid};canary`, `${valid}$(canary)`, `${valid}|\`canary\`';canary;'";canary;"`];
  const others = [
    `-${valid}`,
    '--version',
    `${valid}\nhostile-line`,
    `${UP}hostile-file`,
    `${valid}/${UP}hostile-file`,
  ];
  return forShell ? others : [...others, ...shell];
}

const PRINT_AND_CLEAR_MARKS = `
  rm -rfv /run/canary-ran /hostile-file*
  grep -rls '^hostile-line' /etc /home /run/systemd/transient /var/spool || true`;

const catalog = entriesOf<Operation>(operations).map(({ service, verb, definition }) => ({
  id: `${service}.${verb}`,
  definition,
  inputs: [samples[service]?.[verb] ?? {}].flat() as Input[],
}));

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(stringsIn) : [];
}

function passesSchema(definition: Operation, input: Input): boolean {
  try {
    validate(definition, input);
    return true;
  } catch {
    return false;
  }
}

class HostRefused extends Error {}

it('has a sample for every text field, and a field for every witness', () => {
  const fields = catalog.flatMap(({ id, definition, inputs }) =>
    textFields(definition, inputs).map(({ path }) => `${id} ${path}`),
  );
  expect(fields).toEqual(expect.arrayContaining([...Object.keys(witnesses), 'route.create routes.via']));
  expect(() => textFields(operations.user.get, [{}])).toThrow('name is required');
  expect(() => textFields(operations.user.create, [{ name: 'ann' }])).toThrow(
    'no sample of node.user.create has text in home',
  );
});

describeWith('hosts', 'hostile text', () => {
  const fleet = useFleet(['a'], {
    async prepare(host) {
      await host.write('/usr/local/bin/canary', '#!/bin/sh\ntouch /run/canary-ran\n', 0o755);
      await startDocker(host);
      await host.sh(`useradd -m ${EXISTING}; docker run -d --network none --name ${EXISTING} ${BUSYBOX_IMAGE}`);
    },
  });

  beforeAll(async () => {
    const file = '{{range $name, $value := .Vars}}{{$name}}={{$value}}\n{{end}}';
    await fleet.client.file.upload({ name: TEMPLATE, content_type: 'template', file });
    await ok(
      fleet.client.cron.create('a', { name: EXISTING, object: TEMPLATE, schedule: '0 0 30 2 *', vars: { a: 1 } }),
    );
  });

  /** What is wrong with how the controller refuses the text, if anything. */
  async function refusalFault(definition: Operation, field: TextField, text: string) {
    const reply = await fleet.client.run(definition.name, 'a', field.with(text)).catch((error) => error);
    const named = reply.status === 400 && reply.message.startsWith(field.path.split('.')[0]);
    return named ? undefined : `was not refused by name: ${reply.message ?? JSON.stringify(reply)}`;
  }

  /** What is wrong with how the host takes the text, if anything. */
  async function arrivalFault(definition: Operation, field: TextField, text: string, witness: Witness) {
    const send = async () => {
      const result = await only(fleet.client.run(definition.name, 'a', field.with(text)));
      if (result.status !== 'ok') throw new HostRefused(`${result.error} ${result.stderr ?? ''}`);
      return result;
    };
    const sh = async (script: string) => (await fleet.host.exec(['sh', '-ec', script, 'sh', text])).stdout;
    try {
      const seen = await witness({ text, valid: field.valid, client: fleet.client, target: 'a', send, sh });
      return stringsIn(seen).some((shown) => shown.includes(text)) ? undefined : `arrived as ${JSON.stringify(seen)}`;
    } catch (error) {
      if (!(error instanceof HostRefused)) throw error;
      if (text === field.valid) return `is valid, but failed: ${error.message}`;
      return /\b(option|usage)\b/i.test(error.message) ? `was read as an option: ${error.message}` : undefined;
    }
  }

  async function faultsOf(definition: Operation, field: TextField, witness?: Witness): Promise<string[]> {
    const faults: string[] = [];
    const texts = hostileTexts(field.valid, 'shellFields' in definition && definition.shellFields.includes(field.path));
    // The valid text shows that the witness works, and that the host does not refuse everything.
    for (const text of witness ? [field.valid, ...texts] : texts) {
      let fault: string | undefined = 'passes the schema, and the field has no witness';
      if (!passesSchema(definition, field.with(text))) fault = await refusalFault(definition, field, text);
      else if (witness) fault = await arrivalFault(definition, field, text, witness);
      if (fault) faults.push(`${field.path}: ${JSON.stringify(text)} ${fault}`);
    }
    const marks = witness && (await fleet.host.sh(PRINT_AND_CLEAR_MARKS));
    return marks ? [...faults, `${field.path} left marks: ${marks}`] : faults;
  }

  it.each(catalog)('is refused by $id, or stays plain data', async ({ id, definition, inputs }) => {
    const faults: string[] = [];
    for (const field of textFields(definition, inputs)) {
      faults.push(...(await faultsOf(definition, field, witnesses[`${id} ${field.path}`])));
    }
    expect(faults).toEqual([]);
  });

  // Each is a mistake that a provider could make, acted out with the shell operation.
  it.each<[string, (text: string) => string, RegExp]>([
    ['shell syntax', (text) => `echo '${text}'`, /left marks: .*canary-ran/],
    ['an option', (text) => `/bin/echo ${shellWord(text)}`, /"--version" arrived as "echo \(GNU/],
    ['an unknown option', (text) => `basename ${shellWord(text)}`, /"-word" was read as an option/],
    [
      'a path',
      (text) => `mkdir -p /srv/${shellWord(text)}; printf %s ${shellWord(text)}`,
      /left marks: .*hostile-file/,
    ],
    [
      'a line',
      (text) => `printf '%s\\n' ${shellWord(text)} | tee -a /etc/careless.conf`,
      /left marks: .*careless\.conf/,
    ],
  ])('is noticed when it becomes %s', async (_, script, fault) => {
    const field = { path: 'careless', valid: 'word', with: (text: string) => ({ command: script(text) }) };
    const faults = await faultsOf(operations.command.shell, field, witnesses['command.exec args']);
    expect(faults).toContainEqual(expect.stringMatching(fault));
  });
});
