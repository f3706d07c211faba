import fc from 'fast-check';
import { expect, it } from 'vitest';
import { validate } from '../../catalog/validate.ts';
import { processOperations } from './operations.ts';
import { parseProcess } from './proc-files.ts';

// From Linux 6.18, shortened, and with 25 seconds of processor time put in.
const stat = (name) => `169 (${name}) S 109 108 108 0 -1 4194304 118 0 0 0 2000 500 0 0 20 0 1 0 84327 2990080 406 0\n`;
const files = {
  stat: stat('a (very) long p'),
  status: 'Name:\ta (very) long p\nState:\tS (sleeping)\nTgid:\t169\nUid:\t0\t33\t0\t0\nVmRSS:\t    1792 kB\n',
  cmdline: '/root/a (very) long program name\u00005\0',
};
const machine = { bootTime: 1797828601, uptime: 943.27, memory: 17920 * 1024 };

it('reads a process', () => {
  expect(parseProcess(files, machine)).toEqual({
    pid: 169,
    name: 'a (very) long program name',
    user: '33',
    state: 'sleeping',
    cpu_percent: 25,
    mem_percent: 10,
    mem_rss: 1792 * 1024,
    command: '/root/a (very) long program name 5',
    start_time: '2026-12-21T05:04:04.270Z',
  });
});

it.each([
  ['unattended-upgr', '/usr/bin/python3\0-u\0/usr/bin/unattended-upgrade\0', 'unattended-upgrade'],
  ['systemd-journal', 'something else\0', 'systemd-journal'],
  ['sh', 'sh\0shutdown.sh\0', 'sh'],
  ['ééééééé\ufffd', './éééééééé\0', 'éééééééé'],
])('names %j with the command line %j %j', (name, cmdline, full) => {
  expect(parseProcess({ ...files, stat: stat(name), cmdline }, machine).name).toBe(full);
});

it('reads a kernel thread or a zombie, which has no command line and no memory', () => {
  const bare = { stat: stat('kthreadd'), status: files.status.replace(/VmRSS.*/, ''), cmdline: '' };
  expect(parseProcess(bare, machine)).toMatchObject({ command: '[kthreadd]', mem_rss: 0 });
});

it.each([{ stat: '' }, { status: '' }, { status: files.status.replace('169', '168') }])(
  'leaves out a process that ended meanwhile, and a thread: %j',
  (changed) => expect(parseProcess({ ...files, ...changed }, machine)).toBeUndefined(),
);

it('is misled by no name', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'() \nS1'), maxLength: 14 }), (name) => {
      expect(parseProcess({ ...files, stat: stat(name) }, machine)).toMatchObject({ name, cpu_percent: 25 });
    }),
  );
});

it.each([0, -1, 2 ** 32 - 1, 2 ** 32, 1.5])('refuses to signal pid %d', (pid) => {
  expect(() => validate(processOperations.process.signal, { pid, signal: 'CONT' })).toThrow(/^pid must be/);
});
