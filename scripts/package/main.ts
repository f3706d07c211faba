// Makes release/ from dist/: an executable for each processor, the .deb, and their checksums.
// Usage: npm run package -- [--arch x64|arm64] [--out FOLDER]
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { formatBytes } from '../../src/text/phrases.ts';
import { ARCHES, isArch } from '../node-runtime.ts';
import { writeDeb } from './deb.ts';
import { prepareBlob, writeExecutable } from './executable.ts';

const { values } = parseArgs({
  options: { arch: { type: 'string', multiple: true, default: ARCHES }, out: { type: 'string', default: 'release' } },
});
if (!values.arch.every(isArch)) throw new Error(`--arch must be ${ARCHES.join(' or ')}`);

const folder = resolve(values.out);
const scratch = mkdtempSync(join(tmpdir(), 'osapi-package-'));
const made: string[] = [];
try {
  mkdirSync(folder, { recursive: true });
  const blob = prepareBlob(scratch);
  for (const arch of values.arch) {
    const executable = join(folder, `osapi-linux-${arch}`);
    writeExecutable(arch, blob, executable);
    made.push(executable);
    // nats-server has an npm package for this processor only.
    if (arch === 'x64' && process.arch === 'x64') made.push(writeDeb(executable, scratch, folder));
  }
} finally {
  rmSync(scratch, { recursive: true });
}
const names = made.map((path) => basename(path));
writeFileSync(join(folder, 'SHA256SUMS'), execFileSync('sha256sum', names, { cwd: folder }));
for (const path of made) console.log(`${join(values.out, basename(path))}  ${formatBytes(statSync(path).size)}`);
