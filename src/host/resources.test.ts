import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatUptime, parseMeminfo } from './resources.ts';

it("takes free memory from the kernel's MemAvailable, in bytes", () => {
  const meminfo = 'MemTotal:       24683728 kB\nMemFree:        23516028 kB\nMemAvailable:   24010724 kB\n';
  expect(parseMeminfo(meminfo)).toEqual({ total: 24683728 * 1024, free: 24010724 * 1024, used: 673004 * 1024 });
  expect(parseMeminfo('MemTotal:       24683728 kB\n')).toBeUndefined();
});

it.each([
  [59.9, '0 minutes'],
  [60, '1 minute'],
  [7200, '2 hours'],
  [86_400 + 120, '1 day, 2 minutes'],
  [3 * 86_400 + 3600 + 300, '3 days, 1 hour, 5 minutes'],
])('reads an uptime of %d seconds as %s', (seconds, text) => {
  expect(formatUptime(seconds)).toBe(text);
});

it('loses less than a minute of any uptime', () => {
  const minutes = { day: 1440, hour: 60, minute: 1 };
  fc.assert(
    fc.property(fc.nat(), (seconds) => {
      const parts = [...formatUptime(seconds).matchAll(/(\d+) (day|hour|minute)/g)];
      expect(parts.reduce((sum, [, count, unit]) => sum + count * minutes[unit], 0)).toBe(Math.floor(seconds / 60));
    }),
  );
});
