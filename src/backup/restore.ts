// Puts a backup in place, after checking the whole of it and that nothing would be lost.
import type { FileHandle } from 'node:fs/promises';
import { RequestError } from '@nats-io/transport-node';
import { layoutOf, namespaceOf, Subjects } from '../broker/layout.ts';
import type { Session } from '../broker/link.ts';
import { runningServer } from '../broker/server.ts';
import { ensureStores, wantedStores } from '../broker/stores.ts';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { readPrivate, writePrivate } from '../config/state-files.ts';
import type { Logger } from '../telemetry/log.ts';
import { type Counts, carriedStores, count, type Entry, keyPaths, noCounts, readArchive } from './archive.ts';
import { hasOwnBroker, withBroker } from './broker-access.ts';

const WRITES_AT_ONCE = 32;
const RUNNING = 'OSAPI is running: stop it before restoring';

export interface Restoring {
  file: FileHandle;
  path: string;
  /** Replace keys and data that are there already. */
  force: boolean;
}

function occupied(what: string): UsageError {
  return new UsageError(`${what}: restore to a new state_dir and broker, or replace what is there with --force`);
}

async function fill(config: Config, session: Session, entries: AsyncIterable<Entry>, force: boolean): Promise<void> {
  const { nc, js, jsm } = session;
  const namespace = namespaceOf(config, config.controller.nats);
  const noController = await nc.request(new Subjects(namespace).join('restore'), '', { timeout: 5000 }).then(
    () => false,
    (error: unknown) => error instanceof RequestError && error.isNoResponders(),
  );
  if (!noController) throw new UsageError(RUNNING);
  const layout = layoutOf(config, namespace);
  const stores = carriedStores(layout);
  await ensureStores(session, wantedStores(config, layout));
  for (const { stream } of Object.values(stores)) {
    if (force) await jsm.streams.purge(stream);
    else if ((await jsm.streams.info(stream)).state.messages) throw occupied(`the broker has data in ${stream}`);
  }
  const batch: [string, Buffer][] = [];
  const flush = (): Promise<unknown> =>
    Promise.all(batch.splice(0).map(([subject, data]) => js.publish(subject, data)));
  for await (const each of entries) {
    if ('file' in each) continue;
    batch.push([stores[each.store].prefix + each.key, Buffer.from(each.data, 'base64')]);
    if (batch.length === WRITES_AT_ONCE) await flush();
  }
  await flush();
}

export async function restore(config: Config, { file, path, force }: Restoring, log: Logger): Promise<Counts> {
  if (hasOwnBroker(config) && runningServer(config)) throw new UsageError(RUNNING);
  const paths = keyPaths(config);
  const keys = new Map<string, string>();
  const counts = noCounts();
  for await (const each of readArchive(file, path)) {
    count(counts, each);
    if ('file' in each) keys.set(paths.get(each.file) as string, each.content);
  }
  for (const [place, content] of force ? [] : keys) {
    if ((readPrivate(place) ?? content) !== content) throw occupied(`${place} holds another key`);
  }
  // The keys come first, since the broker's login is among them.
  for (const [place, content] of keys) writePrivate(place, content);
  await withBroker(config, log, (session) => fill(config, session, readArchive(file, path), force));
  return counts;
}
