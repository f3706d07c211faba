// Copies the keys and the lasting data to a file, and back. They run on the controller's machine.
import { statSync } from 'node:fs';
import { type FileHandle, open, rm } from 'node:fs/promises';
import type { Command } from 'commander';
import type { Counts } from '../../backup/archive.ts';
import { backUp } from '../../backup/back-up.ts';
import { restore as putBack } from '../../backup/restore.ts';
import type { Config } from '../../config/schema.ts';
import { UsageError } from '../../config/setting.ts';
import { errorCode, fileProblem } from '../../host/errors.ts';
import { createLogger, type Logger } from '../../telemetry/log.ts';
import type { Define } from '../command-list.ts';
import { print, printJson } from '../output.ts';
import { configOf, wantsJson } from '../settings.ts';
import { renderTables } from '../tables.ts';

type Task = (config: Config, file: FileHandle, log: Logger) => Promise<Counts>;

/** Files that root made in another user's state folder would be closed to the service. */
function becomeOwnerOf(folder: string): void {
  const owner = process.getuid?.() === 0 ? statSync(folder, { throwIfNoEntry: false }) : undefined;
  if (!owner?.uid) return;
  process.setgroups?.([]);
  process.setgid?.(owner.gid);
  process.setuid?.(owner.uid);
}

async function run(command: Command, path: string, flags: 'r' | 'wx', task: Task): Promise<void> {
  const config = await configOf(command);
  const file = await open(path, flags, 0o600).catch((cause: unknown) => {
    const reason = errorCode(cause) === 'EEXIST' ? 'it exists, and a backup replaces no file' : fileProblem(cause);
    throw new UsageError(`cannot use ${path}: ${reason}`, { cause });
  });
  try {
    becomeOwnerOf(config.state_dir);
    const log = createLogger(config.debug).child({ subsystem: 'nats' }, { level: config.debug ? 'debug' : 'error' });
    const counts = await task(config, file, log);
    if (wantsJson(command)) printJson(counts);
    else print(await renderTables([{ columns: Object.keys(counts) }], counts));
  } catch (error) {
    // What cannot be removed any more, restore refuses as cut short.
    if (flags === 'wx') await rm(path).catch(() => {});
    throw error;
  } finally {
    await file.close();
  }
}

export const backup: Define = (command) => {
  command
    .requiredOption('--file <file>', 'The file to make. It holds the keys to every host (required)')
    .action(({ file }) => run(command, file, 'wx', backUp));
};

export const restore: Define = (command) => {
  command
    .requiredOption('--file <file>', 'A file that osapi backup made (required)')
    .option('--force', 'Replace the keys and data that are there')
    .action(({ file: path, force = false }) =>
      run(command, path, 'r', (config, file, log) => putBack(config, { file, path, force }, log)),
    );
};
