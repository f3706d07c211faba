// Holds one kind of audit entry to its share of the log. A full log gives up its oldest entries, whatever their kind,
// so cutting back afterwards is not enough: a burst has to wait for the cuts.
import { nextBatch } from '../async/batch.ts';

/** A cut follows each round of this part of the share. */
const ROUND = 1 / 4;

export class AuditShare {
  /** Entries that are not stored yet. */
  waiting = 0;
  readonly #keep: number;
  #taken = 0;
  #lastCut: Promise<unknown> | undefined;
  /** The cut that began the round before this one. It is long over, except in a burst. */
  #room: Promise<unknown> | undefined;

  /** `keep` is a number of entries, or infinite. */
  constructor(keep: number) {
    this.#keep = keep;
  }

  /** Calls `write` once there is room. It must not reject, and is told when to cut the kind back, and to how many. */
  take(write: (cutTo?: number) => Promise<unknown>): Promise<unknown> {
    const place = this.#taken++;
    const cuts = Number.isFinite(this.#keep) && place % Math.ceil(this.#keep * ROUND) === 0;
    if (cuts) this.#room = this.#lastCut;
    this.waiting++;
    const written = Promise.all([this.#room, nextBatch()]).then(async () => {
      // With a whole share of newer entries behind it, the next cut would remove it anyway.
      if (this.#taken - place <= this.#keep) await write(cuts ? this.#keep : undefined);
      this.waiting--;
    });
    if (cuts) this.#lastCut = written;
    return written;
  }
}
