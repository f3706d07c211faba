// Gathers what a backup holds.
import type { FileHandle } from 'node:fs/promises';
import { parseJson } from '../broker/bucket.ts';
import { layoutOf, namespaceOf } from '../broker/layout.ts';
import type { Session } from '../broker/link.ts';
import { metaSubject, type ObjectMeta, readChunks } from '../broker/objects.ts';
import { readStream } from '../broker/watch.ts';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { readPrivate } from '../config/state-files.ts';
import type { Logger } from '../telemetry/log.ts';
import {
  type Counts,
  carriedStores,
  type Entry,
  type KeyFile,
  keyPaths,
  type StoreName,
  writeArchive,
} from './archive.ts';
import { hasOwnBroker, withBroker } from './broker-access.ts';

async function* entriesOf(config: Config, session: Session, keys: KeyFile[]): AsyncGenerator<Entry> {
  yield* keys;
  const layout = layoutOf(config, namespaceOf(config, config.controller.nats));
  for (const [name, { stream, prefix }] of Object.entries(carriedStores(layout))) {
    const store = name as StoreName;
    const entry = (key: string, bytes: Uint8Array): Entry => ({
      store,
      key,
      data: Buffer.from(bytes).toString('base64'),
    });
    const subjects = store === 'objects' ? metaSubject(layout.objects, '>') : undefined;
    // A record that is replaced meanwhile moves to the end. The audit log may never have one.
    for await (const { subject, data } of readStream(session, stream, { subjects, follow: store !== 'audit' })) {
      if (!data.length) continue;
      if (store === 'objects') {
        const meta = parseJson(data) as ObjectMeta;
        for await (const chunk of readChunks((request) => request(session), layout.objects, meta)) {
          yield entry(`C.${meta.nuid}`, chunk);
        }
      }
      yield entry(subject.slice(prefix.length), data);
    }
  }
}

export function backUp(config: Config, file: FileHandle, log: Logger): Promise<Counts> {
  const keys = [...keyPaths(config)].flatMap(([name, path]) => {
    const content = readPrivate(path);
    return content ? [{ file: name, content }] : [];
  });
  if (!keys.length && hasOwnBroker(config)) {
    throw new UsageError(
      `there is nothing to back up in ${config.state_dir}: run this as the controller's user, with its configuration`,
    );
  }
  return withBroker(config, log, (session) => writeArchive(file, entriesOf(config, session, keys)));
}
