// Shows how a file changes, within limits of size and time.
import { isUtf8 } from 'node:buffer';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';

const MAX_FILE_BYTES = 256 * 1024;
const MAX_DIFF_LENGTH = 64 * 1024;
const TIME_LIMIT_MS = 500;

/** One side of a diff. It is read only if it is small enough. */
export interface Version {
  size: number;
  read(): Promise<Buffer>;
}

/** A unified diff, or one line that says why there is none. `undefined` stands for no file. */
export async function fileDiff(path: string, before?: Version, after?: Version): Promise<string> {
  const sizes = [before, after].map((version) => (version ? `${version.size} bytes` : 'no file')).join(' -> ');
  const note = (reason: string): string => `${path}: ${reason} (${sizes})\n`;
  if (Math.max(before?.size ?? 0, after?.size ?? 0) > MAX_FILE_BYTES) return note('too large to compare');

  const old = (await before?.read()) ?? Buffer.alloc(0);
  const wanted = (await after?.read()) ?? Buffer.alloc(0);
  if ([old, wanted].some((bytes) => bytes.includes(0) || !isUtf8(bytes))) return note('binary content');

  const [from, to] = [before ? path : '/dev/null', after ? path : '/dev/null'];
  const options = { context: 3, timeout: TIME_LIMIT_MS, headerOptions: FILE_HEADERS_ONLY };
  const patch = createTwoFilesPatch(from, to, old.toString(), wanted.toString(), undefined, undefined, options);
  return patch === undefined || patch.length > MAX_DIFF_LENGTH ? note('too many changes to show') : patch;
}
