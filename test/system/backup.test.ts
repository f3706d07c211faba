import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { PKI } from '../harness/enrolment.ts';
import { expectLastingData, type Notes, SMALL_CHUNKS, storeLastingData } from '../harness/lasting-data.ts';
import { freePort, Program } from '../harness/program.ts';
import { useFolder } from '../harness/scratch.ts';
import { System, useSystem } from '../harness/system.ts';

const scratch = useFolder();
const at = (name: string) => join(scratch, name);

async function osapi(state_dir: string, ...args: string[]) {
  return new Program(args, { settings: { state_dir, 'nats.server.port': await freePort() } }).ended;
}

/** A few flips unpack to the same bytes, and so alter nothing. */
function withOneBitWrong(whole: Buffer, place = 900): Uint8Array {
  const flipped = whole.map((byte, index) => (index === place ? byte ^ 1 : byte));
  try {
    gunzipSync(flipped);
  } catch {
    return flipped;
  }
  return withOneBitWrong(whole, place + 1);
}

describe('a backup of a running system', () => {
  const old = useSystem({ settings: { ...PKI, ...SMALL_CHUNKS } });
  const file = at('running.gz');
  let notes: Notes;
  let counts: object;
  beforeAll(async () => {
    notes = await storeLastingData(old, at('deployed'));
    const { stdout, stderr } = await osapi(old.folder, 'backup', '--file', file, '--json');
    expect(stderr).toBe('');
    counts = JSON.parse(stdout);
  });

  it('carries keys, enrolments, objects, file state, stacks and the audit log to a new machine', async () => {
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(counts).toMatchObject({ keys: 4, objects: 1, file_state: 1 });
    expect(JSON.parse((await osapi(at('new'), 'restore', '--file', file, '--json')).stdout)).toEqual(counts);
    const system = new System();
    onTestFinished(() => system.close());
    await system.start({ settings: PKI, folder: at('new') });
    await expectLastingData(system, notes, old.folder);
  });

  it('replaces no file, and is not restored under a running system', async () => {
    const before = readFileSync(file);
    expect((await osapi(old.folder, 'backup', '--file', file)).stderr).toContain('it exists');
    expect(readFileSync(file).equals(before)).toBe(true);
    expect((await osapi(old.folder, 'restore', '--file', file, '--force')).stderr).toContain('stop it before');
    const elsewhere = { state_dir: at('elsewhere'), 'controller.nats.host': '127.0.0.1' };
    const { stderr } = await old.run(['restore', '--file', file, '--force'], { settings: elsewhere }).ended;
    expect(stderr).toContain('stop it before');
  });

  it.each([
    ['cut short', (whole: Buffer) => whole.subarray(0, -4), 'is damaged'],
    ['altered', withOneBitWrong, 'is damaged'],
    ['something else', () => Buffer.from('hello'), 'is not an OSAPI backup'],
    ['empty', () => gzipSync(''), 'is not an OSAPI backup'],
    ['from a later format', () => gzipSync('{"osapi_backup":2,"version":"9.0.0"}\n{}'), 'OSAPI 9.0.0: upgrade'],
  ])('that is %s is refused, and nothing is written', async (name, spoil, said) => {
    writeFileSync(at('spoilt'), spoil(readFileSync(file)));
    expect(await osapi(at(name), 'restore', '--file', at('spoilt'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(said),
    });
    expect(existsSync(at(name))).toBe(false);
  });

  it('replaces keys and data only with --force, and can be taken again while OSAPI is stopped', async () => {
    const restore = (...more: string[]) => osapi(at('used'), 'restore', '--file', file, ...more);
    await osapi(at('used'), 'token', 'generate', '-r', 'read', '-u', 'someone');
    const key = readFileSync(at('used/signing.key'), 'utf8');
    expect((await restore()).stderr).toContain('signing.key holds another key');
    expect(readFileSync(at('used/signing.key'), 'utf8')).toBe(key);
    expect((await restore('--force')).code).toBe(0);
    expect((await restore()).stderr).toContain('the broker has data');
    expect((await restore('--force')).code).toBe(0);
    expect(JSON.parse((await osapi(at('used'), 'backup', '--file', at('stopped.gz'), '--json')).stdout)).toEqual(
      counts,
    );
  });
});

it('a folder where OSAPI never ran has nothing to back up', async () => {
  expect((await osapi(at('never'), 'backup', '--file', at('never.gz'))).stderr).toContain('nothing to back up');
  expect(existsSync(at('never.gz'))).toBe(false);
});
