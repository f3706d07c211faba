// Usage: tsx test/harness/store-sample.ts NAME. Adds a sample to test/system/stored-data, made by the last build.
// Its keys are made for it, and guard nothing.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FOR_EVER, SMALL_CHUNKS, storeLastingData } from './lasting-data.ts';
import { projectRoot } from './program.ts';
import { System } from './system.ts';

const DEPLOYED = '/tmp/osapi-sample-file';
const sample = join(projectRoot, 'test/system/stored-data', process.argv[2] ?? '');
mkdirSync(sample);
const system = await new System().start({ settings: { ...FOR_EVER, ...SMALL_CHUNKS } });
try {
  const notes = await storeLastingData(system, DEPLOYED);
  writeFileSync(join(sample, 'notes.json'), `${JSON.stringify(notes, null, 2)}\n`);
  await system.controller.stop();
  const { code, stderr } = await system.run(['backup', '--file', join(sample, 'backup.gz')]).ended;
  if (code) throw new Error(stderr);
  await system.broker.stop();
  // These describe the machine that made the sample, and are written anew at every start.
  const left = ['server.conf', 'server.pid', 'controller.url', 'KV_agent-facts'].map((name) => `--exclude=${name}`);
  execFileSync('tar', ['-czf', join(sample, 'state.tar.gz'), ...left, '-C', system.folder, '.']);
} finally {
  await system.close();
  rmSync(DEPLOYED, { force: true });
}
