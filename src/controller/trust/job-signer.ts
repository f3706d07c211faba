// The key that signs jobs. Its private half stays in `key_dir`, so whoever holds only the broker cannot sign.
import { createHmac } from 'node:crypto';
import { z } from 'zod';
import type { Bucket } from '../../broker/bucket.ts';
import { Fatal } from '../../broker/link.ts';
import type { Mirror, Table } from '../../broker/mirror.ts';
import type { Config } from '../../config/schema.ts';
import { ensurePrivate, writePrivate } from '../../config/state-files.ts';
import { FORMAT, type Job } from '../../jobs/records.ts';
import { extended, type KeyChain, keyChain, linkTo, newest } from '../../pki/key-chain.ts';
import { controllerKeyPath, readKeyFile } from '../../pki/key-files.ts';
import { KeyPair, newSeed } from '../../pki/keys.ts';
import { Refusal } from '../refusal.ts';

/** `chain.jobs` in the enrollment bucket: the public keys, for controllers that did not make the last rotation. */
const published = z.object({ v: z.int(), chain: keyChain });
/** `job-key.json`: the chain, and the seed of its newest key. */
const kept = published.extend({ seed: z.string() });

interface Kept {
  v: number;
  chain: KeyChain;
  seed: string;
}

export class JobSigner {
  key!: KeyPair;
  #kept!: Kept;
  readonly #path: string;
  readonly #sealKey: string;
  readonly #published: Table<z.output<typeof published>>;
  readonly #sealed = new WeakSet<Job>();

  constructor(config: Config, signingKey: string, enrollment: Mirror) {
    this.#path = controllerKeyPath(config, 'job-key.json');
    this.#sealKey = createHmac('sha256', signingKey).update('job records').digest('hex');
    this.#published = enrollment.table('chain', published);
    ensurePrivate(this.#path, () => {
      const seed = newSeed();
      return JSON.stringify({ v: FORMAT, seed, chain: [linkTo(new KeyPair(seed, '').publicKey, Date.now())] });
    });
    this.#load();
    this.#published.onChange(() => this.catchUp());
  }

  get chain(): KeyChain {
    return extended(this.#kept.chain, this.#published.get('jobs')?.value.chain ?? []);
  }

  /** Takes up a key that another controller has made, once its file is here. Until then it says what is lacking. */
  catchUp(): string | undefined {
    const behind = (): boolean => newest(this.chain).key !== this.key.publicKey;
    if (behind()) this.#load();
    return behind() ? `another controller has rotated the key: copy its job-key.json to ${this.#path}` : undefined;
  }

  /** False when the fleet has a chain that this one is no part of. */
  async publish(bucket: Bucket): Promise<boolean> {
    const { chain } = this.#kept;
    let agrees = true;
    await bucket.update<Omit<Kept, 'seed'>>('chain.jobs', (stored) => {
      const theirs = published.safeParse(stored).data?.chain ?? [];
      agrees = chain.every(({ key }, at) => !theirs[at] || theirs[at].key === key);
      return agrees && chain.length > theirs.length ? { v: FORMAT, chain } : undefined;
    });
    return agrees;
  }

  async start(bucket: Bucket): Promise<void> {
    if (await this.publish(bucket)) return;
    throw new Fatal(
      `${this.#path} is not this fleet's key: copy the key_dir of its first controller, or restore a backup`,
    );
  }

  /** The file is written first: a key that agents may hear of must never be lost. */
  async rotate(bucket: Bucket, now: number, graceMs: number): Promise<void> {
    const lacking = this.catchUp();
    if (lacking) throw new Refusal(409, lacking);
    const [before, seed] = [this.#kept, newSeed()];
    const link = linkTo(new KeyPair(seed, '').publicKey, now, { key: this.key, until: now + graceMs });
    this.#save({ v: FORMAT, seed, chain: [...before.chain, link] });
    if (await this.publish(bucket)) return;
    this.#save(before);
    throw new Refusal(409, 'another controller rotated the key at the same moment');
  }

  /** Marks a job as a controller's own, so that a record written straight into the broker is never signed. */
  seal(job: Job): void {
    job.seal = this.#sealOf(job);
    this.#sealed.add(job);
  }

  isSealed(job: Job): boolean {
    if (!this.#sealed.has(job) && job.seal === this.#sealOf(job)) this.#sealed.add(job);
    return this.#sealed.has(job);
  }

  #sealOf({ seal: _, ...job }: Job): string {
    return createHmac('sha256', this.#sealKey).update(JSON.stringify(job)).digest('base64url');
  }

  #save(next: Kept): void {
    writePrivate(this.#path, JSON.stringify(next));
    this.#load();
  }

  #load(): void {
    const read = readKeyFile(this.#path, kept) ?? this.#kept;
    if (read.seed !== this.#kept?.seed) this.key = new KeyPair(read.seed, this.#path);
    this.#kept = read;
  }
}
