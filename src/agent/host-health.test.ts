import { expect, it, vi } from 'vitest';
import { readDisks } from '../host/disks.ts';
import { readHostHealth } from './host-health.ts';

vi.mock('../host/disks.ts', { spy: true });

const limits = { memory_pressure_threshold: 90, high_load_multiplier: 2, disk_pressure_threshold: 90 };

it.each([
  [true, false],
  [false, true],
])('with a full mount whose read_only is %s, DiskPressure is %s', async (read_only, status) => {
  const disks = [
    { name: '/', used_percent: 40, read_only: false },
    { name: '/snap/core/1', used_percent: 100, read_only },
  ];
  vi.mocked(readDisks).mockResolvedValueOnce({ disks, silent: [] });
  const { checks } = await readHostHealth(limits);
  expect(checks).toContainEqual(expect.objectContaining({ type: 'DiskPressure', status }));
});
