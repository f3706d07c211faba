/** The broker's time, carried forward on a monotonic clock, so that a wrong or stepped host clock does not matter. */
export class BrokerClock {
  #offset = Date.now() - performance.now();

  now(): number {
    return Math.round(this.#offset + performance.now());
  }

  set(brokerTime: number): void {
    this.#offset = brokerTime - performance.now();
  }

  /** It is at least as late as any message's stamp. This catches up after a suspend, which stops the monotonic clock. */
  notBefore(brokerTime: number): void {
    if (brokerTime > this.now()) this.set(brokerTime);
  }
}

export function iso(time: number): string {
  return new Date(time).toISOString();
}
