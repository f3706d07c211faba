// Jobs in the order in which they were stored, as rows of bytes. As objects they would take ten times the memory.
import { type JobStatus, jobStatus } from '../../catalog/job-shapes.ts';

export interface JobRow {
  id: string;
  revision: number;
  /** Set once it has ended. */
  status?: JobStatus;
}

const REVISION_AT = 16;
const STATUS_AT = 24;
const ROW_BYTES = 25;
const STATUSES = [undefined, ...jobStatus.options];
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

function packed(id: string): Buffer | undefined {
  return UUID.test(id) ? Buffer.from(id.replaceAll('-', ''), 'hex') : undefined;
}

export class JobRows {
  #bytes = Buffer.alloc(64 * ROW_BYTES);
  #end = 0;

  /** False if that revision has its row already, or the id is not a job's. */
  add(id: string, revision: number): boolean {
    const idBytes = packed(id);
    const at = this.#placeOf(revision);
    if (!idBytes || (at < this.#end && this.#revisionAt(at) === revision)) return false;
    if (this.#end === this.#bytes.length) {
      const larger = Buffer.alloc(2 * this.#end);
      this.#bytes.copy(larger);
      this.#bytes = larger;
    }
    this.#bytes.copyWithin(at + ROW_BYTES, at, this.#end);
    this.#end += ROW_BYTES;
    idBytes.copy(this.#bytes, at);
    this.#bytes.writeDoubleLE(revision, at + REVISION_AT);
    this.#bytes[at + STATUS_AT] = 0;
    return true;
  }

  /** The newest with that id. It searches from the newest, which are the ones that are asked for. */
  find(id: string): JobRow | undefined {
    const idBytes = packed(id);
    for (let at = this.#end - ROW_BYTES; idBytes && at >= 0; at--) {
      at = this.#bytes.lastIndexOf(idBytes, at);
      if (at % ROW_BYTES === 0) return this.#rowAt(at);
    }
    return undefined;
  }

  /** Only for a revision that has a row, like `remove`. */
  setStatus(revision: number, status: JobStatus): void {
    this.#bytes[this.#placeOf(revision) + STATUS_AT] = STATUSES.indexOf(status);
  }

  remove(revision: number): void {
    const at = this.#placeOf(revision);
    this.#cut(at, at + ROW_BYTES);
  }

  removeBefore(revision: number, onEach: (row: JobRow) => void): void {
    const end = this.#placeOf(revision);
    for (let at = 0; at < end; at += ROW_BYTES) onEach(this.#rowAt(at));
    if (end) this.#cut(0, end);
  }

  /** With a status, those that have ended otherwise are left out. */
  *newestFirst(status?: JobStatus): Generator<JobRow> {
    for (let at = this.#end - ROW_BYTES; at >= 0; at -= ROW_BYTES)
      if (!status || (this.#statusAt(at) ?? status) === status) yield this.#rowAt(at);
  }

  /** Where the first row of that revision or a later one starts. */
  #placeOf(revision: number): number {
    let [low, high] = [0, this.#end / ROW_BYTES];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#revisionAt(middle * ROW_BYTES) < revision) low = middle + 1;
      else high = middle;
    }
    return low * ROW_BYTES;
  }

  #cut(from: number, to: number): void {
    this.#bytes.copyWithin(from, to, this.#end);
    this.#end -= to - from;
  }

  #revisionAt(at: number): number {
    return this.#bytes.readDoubleLE(at + REVISION_AT);
  }

  #statusAt(at: number): JobStatus | undefined {
    return STATUSES[this.#bytes.readUInt8(at + STATUS_AT)];
  }

  #rowAt(at: number): JobRow {
    const id = this.#bytes.toString('hex', at, at + REVISION_AT).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    return { id, revision: this.#revisionAt(at), status: this.#statusAt(at) };
  }
}
