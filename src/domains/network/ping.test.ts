import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parsePing } from './ping.ts';

it.each([
  [
    'duplicate replies',
    '4 packets transmitted, 4 received, +3 duplicates, 0% packet loss, time 616ms\nrtt min/avg/max/mdev = 0.050/0.079/0.109/0.017 ms\n',
    { packets_sent: 4, packets_received: 4, packet_loss: 0, min_rtt: '0.05ms', avg_rtt: '0.08ms', max_rtt: '0.11ms' },
  ],
  [
    'total loss, with errors',
    '4 packets transmitted, 0 received, +4 errors, 100% packet loss, time 609ms\npipe 4\n',
    { packets_sent: 4, packets_received: 0, packet_loss: 100 },
  ],
  [
    "BusyBox's wording",
    '1 packets transmitted, 1 packets received, 0% packet loss\nround-trip min/avg/max = 0.108/0.108/0.108 ms\n',
    { packets_sent: 1, packets_received: 1, packet_loss: 0, min_rtt: '0.11ms', avg_rtt: '0.11ms', max_rtt: '0.11ms' },
  ],
  ['no summary', '', undefined],
])('reads %s', (_, output, expected) => {
  expect(parsePing(output)).toEqual(expected);
});

it('counts no duplicate as a reply, however many there are', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 999 }), fc.nat(999), fc.nat(), (received, lost, duplicates) => {
      const sent = received + lost;
      const summary = `${sent} packets transmitted, ${received} received, +${duplicates} duplicates, 0% packet loss`;
      const statistics = parsePing(summary);
      expect(statistics).toMatchObject({ packets_sent: sent, packets_received: received });
      expect((statistics.packet_loss * sent) / 100).toBeCloseTo(lost);
    }),
  );
});
