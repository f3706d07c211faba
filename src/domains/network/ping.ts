import type { ResultOf } from '../../catalog/definition.ts';
import { requireLinux } from '../../host/platform.ts';
import { tryTool } from '../../host/run.ts';
import type { NetworkOperations } from './operations.ts';

type Statistics = ResultOf<NetworkOperations['ping']['do']>;

/** Reads the summary of iputils or BusyBox, both of which count duplicates apart from replies. */
export function parsePing(output: string): Statistics | undefined {
  const counts = /^(\d+) packets transmitted, (\d+) (?:packets )?received/m.exec(output);
  const [sent = 0, received = 0] = counts?.slice(1).map(Number) ?? [];
  if (!sent) return undefined;
  const times = /min\/avg\/max\S* = ([\d.]+)\/([\d.]+)\/([\d.]+)/.exec(output);
  const [min_rtt, avg_rtt, max_rtt] = times?.slice(1).map((time) => `${Number(time).toFixed(2)}ms`) ?? [];
  return {
    packets_sent: sent,
    packets_received: received,
    packet_loss: (100 * (sent - received)) / sent,
    ...(times && { min_rtt, avg_rtt, max_rtt }),
  };
}

export async function ping(address: string, signal: AbortSignal): Promise<Statistics> {
  requireLinux();
  // 0.2 s is the shortest interval that every ping allows a user other than root.
  const { stdout, stderr } = await tryTool('ping', ['-nq', '-c4', '-i0.2', '-W2', '--', address], { signal });
  const statistics = parsePing(stdout);
  if (!statistics) throw new Error(`cannot ping ${address}: ${stderr.trim().split(': ').at(-1)}`);
  return statistics;
}
