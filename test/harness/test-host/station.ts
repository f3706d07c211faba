// A place on a test network with nothing in it but its own address: what runs there shares this machine's files.
import { announced, run, start } from './programs.ts';
import type { Scope } from './scope.ts';

export interface Station {
  address: string;
  /** The argv that runs a program there, under the same pid. */
  wrap(argv: string[]): string[];
  /** Packets are dropped, and neither side is told. */
  cut(): Promise<unknown>;
  mend(): Promise<unknown>;
}

export async function addStation(scope: Scope, inNetwork: Station['wrap'], address: string): Promise<Station> {
  const holder = start(scope.wrap(['unshare', '--net', 'sh', '-c', 'echo ready; exec sleep infinity']));
  await announced(holder, `the station ${address}`);
  const { pid } = holder.child;
  const wrap = (argv: string[]): string[] =>
    scope.wrap(['/usr/bin/nsenter', `--net=/proc/${pid}/ns/net`, '--', ...argv]);
  const ip = (where: Station['wrap'], words: string): Promise<unknown> => run(where(['ip', ...words.split(' ')]));
  const link = `station${address.split('.').at(-1)}`;
  await ip(inNetwork, `link add ${link} up master br0 type veth peer name eth0 netns ${pid}`);
  for (const words of ['link set lo up', 'link set eth0 up', `address add ${address}/24 dev eth0`])
    await ip(wrap, words);
  return {
    address,
    wrap,
    cut: () => ip(inNetwork, `link set ${link} nomaster`),
    mend: () => ip(inNetwork, `link set ${link} master br0`),
  };
}
