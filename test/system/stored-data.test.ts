// Data that an earlier OSAPI stored. Each folder in stored-data/ is one sample, which must never change.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { expectLastingData, FOR_EVER } from '../harness/lasting-data.ts';
import { freePort, Program } from '../harness/program.ts';
import { System } from '../harness/system.ts';

const samples = join(import.meta.dirname, 'stored-data');

describe.each(readdirSync(samples))('the sample %s', (sample) => {
  const at = (name: string) => join(samples, sample, name);
  const notes = JSON.parse(readFileSync(at('notes.json'), 'utf8'));

  function newFolder(): string {
    const folder = mkdtempSync(join(tmpdir(), 'osapi-sample-'));
    onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
  }

  function unpacked(): string {
    const folder = newFolder();
    execFileSync('tar', ['-xzf', at('state.tar.gz'), '--no-same-owner', '-C', folder]);
    return folder;
  }

  async function started(folder: string): Promise<System> {
    const system = new System();
    onTestFinished(() => system.close());
    return system.start({ settings: FOR_EVER, folder });
  }

  it('opens as a state folder, with its jobs', async () => {
    const system = await started(unpacked());
    expect(await system.client.job.get({ id: notes.job_id })).toMatchObject({
      status: 'completed',
      operation: { type: 'file.deploy.execute', data: { path: notes.path } },
      responses: { kept: { changed: true } },
    });
    await expectLastingData(system, notes, system.folder);
  });

  it('is restored from its backup', async () => {
    const settings = { ...FOR_EVER, state_dir: newFolder(), 'nats.server.port': await freePort() };
    expect(await new Program(['restore', '--file', at('backup.gz')], { settings }).ended).toMatchObject({ code: 0 });
    await expectLastingData(await started(settings.state_dir), notes, unpacked());
  });
});
