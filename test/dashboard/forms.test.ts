// Fills in every field of every operation, and compares the job that the controller accepts with what was typed.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { runsOnHosts } from '../../src/catalog/description.ts';
import { manifest } from '../../src/sdk/index.ts';
import { labelOf } from '../../ui/src/state/wording.ts';
import { describeWith } from '../harness/needs.ts';
import { useSystem } from '../harness/system.ts';
import { addBlock, press, sees, useBrowser } from './browser.ts';

/** By field name, for text that has a form of its own. Any other gets `sample`. */
const TEXTS = {
  address: '192.0.2.1',
  addresses: '192.0.2.5/24',
  cwd: '/srv',
  dns: '192.0.2.53',
  env: 'A=b c',
  fingerprint: `SHA256:${'A'.repeat(43)}`,
  gateway4: '192.0.2.1',
  gateway6: '2001:db8::1',
  home: '/home/sample',
  key: 'vm.swappiness',
  mac_address: '02:00:00:00:00:01',
  mode: '0640',
  path: '/srv/a b',
  ports: '8080:80',
  schedule: '30 2 * * *',
  servers: '192.0.2.53',
  shell: '/bin/sh',
  since: '1h',
  timezone: 'Europe/Berlin',
  to: '198.51.100.0/24',
  version: '1.10',
  via: '192.0.2.1',
  volumes: '/srv:/data',
  working_dir: '/srv',
};
const SSH_KEY = readFileSync(new URL('../../src/domains/user/fixtures/keys.pub', import.meta.url), 'utf8').split(
  '\n',
)[0];
/** Each may be given only in place of another field. */
const ALTERNATIVES = ['interval', 'password_hash'];

function sample(operation, name, schema) {
  if (schema.items) return [sample(operation, name, schema.items)];
  if (schema.properties)
    return Object.fromEntries(
      Object.entries(schema.properties).map(([key, own]) => [key, sample(operation, key, own)]),
    );
  if (schema.type === 'object') return { port: 8080 };
  if (schema.type === 'integer')
    return Math.min(Math.max(schema.minimum ?? 0, name === 'mtu' ? 1400 : 61), schema.maximum ?? Infinity);
  if (schema.type === 'boolean') return !schema.default;
  if (operation === 'node.sshKey.add' && name !== 'name') return SSH_KEY;
  return schema.enum?.at(-1) ?? TEXTS[name] ?? 'sample';
}

async function enter(card, label, schema, value) {
  const control = card.getByLabel(label, { exact: true });
  if (schema.items) {
    await card.getByLabel(`Add to ${label}`).press('Enter');
    await enter(card, `${label} 1`, schema.items, value[0]);
  } else if (schema.properties) {
    for (const [name, own] of Object.entries(schema.properties))
      await enter(card, `${label} ${labelOf(name)}`, own, value[name]);
  } else if (schema.enum || schema.type === 'boolean') {
    await control.selectOption(String(value));
  } else {
    await control.fill(typeof value === 'object' ? JSON.stringify(value) : String(value));
  }
}

describeWith('chromium', 'the forms', () => {
  const system = useSystem({ agents: { idle: {} } });
  const visit = useBrowser(system);
  const operations = manifest.definitions.filter(runsOnHosts);
  const SIZE = 20;
  const batches = Array.from({ length: Math.ceil(operations.length / SIZE) }, (_, at) =>
    operations.slice(at * SIZE, (at + 1) * SIZE),
  );

  // The only host is drained and its agent is gone, so the jobs are checked and stored, and none of them runs.
  beforeAll(async () => {
    await system.client.agent.drain({ hostname: 'idle' });
    await system.agents.idle.stop();
  });

  it.each(batches.map((batch) => [batch[0].name, batch.at(-1).name, batch]))(
    'work from %s to %s',
    async (_first, _last, batch) => {
      const page = await visit('/configure');
      const bodies = [];
      page.on('request', (request) => bodies.push(request.postData()));
      await page.getByLabel('When a block fails').selectOption('continue');
      const wanted = [];
      for (const { name: type, fields } of batch) {
        const card = await addBlock(page, type);
        const data = {};
        for (const { name, schema, secret } of fields.filter(({ name }) => !ALTERNATIVES.includes(name))) {
          const value = secret ? `secret of ${type}` : sample(type, name, schema);
          await enter(card, labelOf(name), schema, value);
          if (!secret) data[name] = value;
        }
        wanted.push({ type, ...(Object.keys(data).length && { data }) });
      }
      await press(page, 'Preview');
      await sees(page.getByRole('status'), /Previewed|failures|mistake/);
      expect(await page.locator('main .text-danger:not(.bg-danger-soft), main [role=alert]').allInnerTexts()).toEqual(
        [],
      );

      const { items } = await system.client.job.list({ limit: batch.length });
      expect(items.map(({ operation }) => operation).reverse()).toMatchObject(wanted);
      for (const { name } of batch.filter(({ fields }) => fields.some(({ secret }) => secret)))
        expect(bodies.join()).toContain(`secret of ${name}`);
    },
  );
});
