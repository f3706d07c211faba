import { readFileSync } from 'node:fs';
import Fastify from 'fastify';
import { afterAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { stackSchema } from '../../scripts/reference/stack-schema.ts';

// Fastify brings a JSON Schema validator. These options make it judge as an editor does, and mend nothing.
const app = Fastify({ ajv: { customOptions: { removeAdditional: false, coerceTypes: false, strictTypes: false } } });
app.post('/', { schema: { body: stackSchema() } }, () => '');
afterAll(() => app.close());

const example = (name) => readFileSync(new URL(`../../examples/stacks/${name}.yaml`, import.meta.url), 'utf8');
const accepts = async (text) => (await app.inject({ method: 'POST', url: '/', body: parse(text) })).statusCode === 200;

it.each(['web', 'recovery'])('accepts the example %s', async (name) => {
  expect(await accepts(example(name))).toBe(true);
});

it.each([
  ['target:', 'taget:'],
  ['batch:', 'bacth:'],
  ['package.install', 'package.instal'],
  ['ensure: node.sysctl', 'ensure: node.package'],
  ['    ensure: node.sysctl\n', ''],
  ['mode:', 'mod:'],
  [', value: 8192', ''],
  ['content_type: template', 'content_type: jinja'],
  ['batch: 1', 'source: x'],
])('refuses it when %j becomes %j', async (from, to) => {
  expect(await accepts(example('web').replace(from, to))).toBe(false);
});
