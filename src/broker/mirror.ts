// A bucket held in memory by one watch. Keys are `{kind}.{id}`.
import type { z } from 'zod';
import type { Session } from './link.ts';
import { Watch, type Write } from './watch.ts';

export interface Mirrored<T> {
  value: T;
  /** When it was written, on the broker's clock. */
  time: number;
  revision: number;
}

type Listener<T> = (id: string, now: T | undefined, before: T | undefined) => void;

export class Table<T> extends Map<string, Mirrored<T>> {
  readonly #listeners: Listener<T>[] = [];
  readonly #schema: z.ZodType<T> | undefined;

  constructor(schema?: z.ZodType<T>) {
    super();
    this.#schema = schema;
  }

  onChange(listener: Listener<T>): void {
    this.#listeners.push(listener);
  }

  /** A record that does not fit the schema is ignored. */
  apply(id: string, { value: written, deleted, time, revision }: Omit<Write, 'key'>): void {
    const before = this.get(id)?.value;
    const value = this.#schema ? this.#schema.safeParse(written).data : (written as T | undefined);
    if (value) this.set(id, { value, time, revision });
    else if (!deleted || !this.delete(id)) return;
    for (const listener of this.#listeners) listener(id, value, before);
  }
}

export class Mirror {
  readonly #tables = new Map<string, Pick<Table<unknown>, 'apply' | 'keys'>>();
  readonly #watch: Watch;

  /** With `outlivesBucket`, what was known stays when the bucket is made anew, as one in memory is by each restart. */
  constructor(bucket: string, { outlivesBucket = false } = {}) {
    this.#watch = new Watch({
      bucket,
      onWrite: (write) => {
        const dot = write.key.indexOf('.');
        this.#tables.get(write.key.slice(0, dot))?.apply(write.key.slice(dot + 1), write);
      },
      onReset: () => {
        for (const table of outlivesBucket ? [] : this.#tables.values()) {
          for (const id of table.keys()) table.apply(id, { value: undefined, deleted: true, time: 0, revision: 0 });
        }
      },
    });
  }

  /** Ask for each kind once, before `start`. What agents write needs a schema. */
  table<T>(kind: string, schema?: z.ZodType<T>): Table<T> {
    const table = new Table(schema);
    this.#tables.set(kind, table);
    return table;
  }

  start(session: Session): Promise<void> {
    return this.#watch.start(session);
  }

  /** Waits until that write has come through. */
  seen(revision: number | undefined): Promise<void> {
    return this.#watch.seen(revision);
  }

  /** Waits for everything that was written before the call. */
  sync(session: Session): Promise<void> {
    return this.#watch.sync(session);
  }
}
