import { execFileSync } from 'node:child_process';
import { expect, it, vi } from 'vitest';
import { facts as factsSchema } from '../catalog/host-shapes.ts';
import { GATHERERS, gatherFacts } from './facts.ts';

const said = (...argv) => execFileSync(argv[0], argv.slice(1), { encoding: 'utf8' }).trim();
// The real one would ask this machine's resolver.
const gatherers = { ...GATHERERS, fqdn: () => 'web-01.example.com' };

it("agrees with the system's tools", async () => {
  const onError = vi.fn();
  const facts = factsSchema.parse(await gatherFacts(onError, gatherers));
  const machine = said('uname', '-m');
  expect(onError).not.toHaveBeenCalled();
  expect(facts).toMatchObject({
    architecture: { x86_64: 'amd64', aarch64: 'arm64' }[machine] ?? machine,
    kernel_version: said('uname', '-r'),
  });
  expect(facts.cpu_count).toBeGreaterThan(0);
  expect(facts.interfaces.map(({ name }) => name)).not.toContain('lo');
});

it('leaves out a fact that fails, names it, and keeps the others', async () => {
  const onError = vi.fn();
  const error = new Error('no such luck');
  const facts = await gatherFacts(onError, {
    routes: () => Promise.reject(error),
    cpu_count: () => {
      throw error;
    },
    primary_interface: () => undefined,
    containerized: () => false,
  });
  expect(facts).toStrictEqual({ containerized: false });
  expect(onError.mock.calls.sort()).toEqual([
    ['cpu_count', error],
    ['routes', error],
  ]);
});
