import fc from 'fast-check';
import { expect, test } from 'vitest';
import { validate } from '../../catalog/validate.ts';
import { formatCrontab, parseCrontab } from './entry-files.ts';
import { cronOperations } from './operations.ts';
import { scheduleFault } from './schedule.ts';

const create = (fields) => validate(cronOperations.cron.create, { name: 'a', object: 'a.sh', ...fields });

test.each(['* * * * *', '*/15 9-17 1,15 jan-MAR mon-fri/2', '00 04 * * 7', ' 0\t0  * * 5-7 ', '@daily', '@reboot'])(
  'accepts %j',
  (schedule) => expect(create({ schedule })).toMatchObject({ schedule }),
);

test.each([
  [{ schedule: '* * * *' }, 'schedule must be five fields'],
  [{ schedule: '* * * * * root reboot' }, 'schedule must be five fields'],
  [{ schedule: '@often' }, 'schedule must be five fields'],
  [{ schedule: '* * * * *\n' }, 'as its day of the week'],
  [{ schedule: '60 * * * *' }, 'schedule has "60" as its minute, which must be *, a number from 0 to 59'],
  [{ schedule: '0 0 0 * *' }, '"0" as its day of the month'],
  [{ schedule: '0 22-2 * * *' }, '"22-2" as its hour'],
  [{ schedule: '*/0 * * * *' }, '"*/0" as its minute'],
  [{ schedule: '*/90 * * * *' }, '"*/90" as its minute'],
  [{ schedule: '5/10 * * * *' }, '"5/10" as its minute'],
  [{ schedule: '1,,2 * * * *' }, '"" as its minute'],
  [{ schedule: '0 0 * * monday' }, '"monday" as its day of the week'],
  [{ schedule: '0 0 * mon *' }, '"mon" as its month'],
  [{}, 'give schedule or interval'],
  [{ schedule: '@daily', interval: 'daily' }, 'not both'],
  [{ interval: 'daily', user: 'nobody' }, 'runs as root'],
  [{ interval: 'daily', name: 'backup.sh' }, 'name must be letters, digits, _ and - only'],
  [{ schedule: '@daily', user: 'root reboot' }, 'user must be a name'],
])('refuses %j', (fields, message) => expect(() => create(fields)).toThrow(message));

test.each([
  ['SHELL=/bin/sh\n\n17 *\t* * *\troot\tcd / && run-parts --report /etc/cron.hourly\n', '17 * * * *', 'root'],
  ['# 1 1 * * * root old\n  @weekly www-data /bin/x\n', '@weekly', 'www-data'],
  ['#0 0 * * * root /bin/x\n', undefined, undefined],
])('reads the crontab %j', (text, schedule, user) => expect(parseCrontab(text)).toEqual({ schedule, user }));

test('a schedule that is accepted is written as one job line, and read back as it was', () => {
  const item = fc.constantFrom('*', '1', '07', '2-5', '*/3', '1-6/2', '1,3', '9-1', '\n', '#', '%', 'x');
  const property = fc.property(fc.array(item, { minLength: 4, maxLength: 6 }), (words) => {
    const schedule = words.join(' ');
    const valid = words.length === 5 && !/9-1|[\n#%x]/.test(schedule);
    expect(scheduleFault(schedule) === undefined).toBe(valid);
    if (valid) expect(parseCrontab(formatCrontab('a', schedule, 'bob'))).toEqual({ schedule, user: 'bob' });
  });
  fc.assert(property, { numRuns: 3000 });
});
