/** A running controller, agent or broker. */
export interface Component {
  /** Resolves when it first does its work, which may be never. */
  ready: Promise<unknown>;
  /** Rejects when it cannot go on. */
  failed: Promise<unknown>;
  stop(): Promise<void>;
}
