// Reads a multipart form without holding its file in memory.
import { randomUUID } from 'node:crypto';
import { type FileHandle, mkdir, open, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { MAX_OBJECT_BYTES } from '../../catalog/endpoints/object.ts';
import { type Input, InvalidInput } from '../../catalog/validate.ts';
import { errorCode } from '../../host/errors.ts';
import { formatBytes, messageOf } from '../../text/phrases.ts';
import type { Call } from '../call.ts';
import { Refusal } from '../refusal.ts';

/** It has no name on the disk, so a controller that dies leaves nothing behind. */
async function openSpool(folder: string): Promise<FileHandle> {
  const path = join(folder, `upload-${randomUUID()}`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const spool = await open(path, 'wx+', 0o600);
  await unlink(path);
  return spool;
}

/**
 * The file is spooled, since the fields that say where it goes may come after it. Its field holds a `FileHandle`
 * that lasts until `use` ends.
 */
export async function withForm<T>({ request, reply, services }: Call, use: (form: Input) => Promise<T>): Promise<T> {
  if (!request.isMultipart()) throw new InvalidInput('the body must be multipart/form-data');
  const tooLarge = (): Refusal => new Refusal(413, `the file is larger than ${formatBytes(MAX_OBJECT_BYTES)}`);
  if (Number(request.headers['content-length']) > MAX_OBJECT_BYTES + 65_536) throw tooLarge();
  const spool = await openSpool(services.config.state_dir);
  try {
    const form = new Map<string, unknown>();
    try {
      const limits = { fileSize: MAX_OBJECT_BYTES, files: 1, fields: 16, fieldSize: 4096 };
      for await (const part of request.parts({ limits, isPartAFile: (name) => name === 'file' })) {
        if (form.has(part.fieldname)) throw new Error(`${part.fieldname} is given twice`);
        form.set(part.fieldname, part.type === 'file' ? spool : part.value);
        if (part.type !== 'file') continue;
        for await (const chunk of part.file) {
          // Beyond the limit nothing more comes, while the sender may never stop.
          if (part.file.truncated) break;
          await spool.appendFile(chunk);
        }
        if (part.file.truncated) throw tooLarge();
      }
    } catch (cause) {
      reply.header('connection', 'close');
      if (cause instanceof Refusal || errorCode(cause) === 'FST_REQ_FILE_TOO_LARGE') throw tooLarge();
      if (errorCode(cause) === 'FST_FILES_LIMIT') throw new InvalidInput('the form must hold one file');
      if (errorCode(cause) === 'ENOSPC') throw new Refusal(503, "the controller's disk is full");
      throw new InvalidInput(`the form cannot be read: ${messageOf(cause)}`, { cause });
    }
    return await use(Object.fromEntries(form));
  } finally {
    await spool.close();
  }
}
