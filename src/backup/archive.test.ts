import { readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { useFolder } from '../../test/harness/scratch.ts';
import { UsageError } from '../config/setting.ts';
import { readArchive, writeArchive } from './archive.ts';

const folder = useFolder();
const path = join(folder, 'backup.gz');

async function read(bytes: Uint8Array) {
  writeFileSync(path, bytes);
  const file = await open(path);
  const entries = [];
  try {
    for await (const entry of readArchive(file, path)) entries.push(entry);
    return entries;
  } finally {
    await file.close();
  }
}

it('a backup with any one byte altered is refused, or read as it was written', async () => {
  // More than one chunk of output, so that lines are read before the checksum is.
  const entries = Array.from({ length: 200 }, (_, n) => ({ store: 'state', key: `key.${n}`, data: 'QUJD'.repeat(20) }));
  const file = await open(path, 'w');
  await writeArchive(file, Readable.from(entries)).finally(() => file.close());
  const whole = readFileSync(path);
  expect(await read(whole)).toEqual(entries);
  for (const place of whole.keys()) {
    const outcome = await read(whole.map((byte, index) => (index === place ? byte ^ 1 : byte))).catch((error) => error);
    if (!(outcome instanceof UsageError)) expect(outcome, `byte ${place}`).toEqual(entries);
  }
});
