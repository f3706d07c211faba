import fc from 'fast-check';
import { expect, it } from 'vitest';
import { validate } from '../../catalog/validate.ts';
import { parseSourceFile, parseSources, parseTracking, renderSourceFile } from './chrony.ts';
import { ntpOperations } from './operations.ts';

// Captured from chrony 4.3, whose long form said "5.000100136 seconds slow of NTP time".
const tracking = (correction) =>
  `7F000002,127.0.0.2,2,1797829446.086939532,${correction},-0.000395304,0.000395304,0.000,-24.794,1000000.000,0.002001300,1.838920712,2.0,Normal\n`;

it.each([
  ['5.000100136', '-5.000100s'],
  ['-0.000120400', '+0.000120s'],
  ['0.000000004', '+0.000000s'],
])("gives the system clock's offset, not the last sample's, for a correction of %s", (correction, offset) => {
  expect(parseTracking(tracking(correction))).toEqual({ synchronized: true, stratum: 2, offset });
});

it('turns any correction into the opposite offset', () => {
  fc.assert(
    fc.property(fc.integer(), (microseconds) => {
      const { offset } = parseTracking(tracking((microseconds / 1e6).toFixed(9)));
      expect(Number.parseFloat(offset) * 1e6).toBeCloseTo(-microseconds, 1);
    }),
  );
});

it('knows a clock that is not synchronized, and a report that is none', () => {
  const report =
    '00000000,,0,0.000000000,0.000000000,0.000000000,0.000000000,0.000,0.000,0.000,1.000000000,1.000000000,0.0,Not synchronised\n';
  expect(parseTracking(report)).toEqual({ synchronized: false, stratum: 0, offset: '+0.000000s' });
  expect(() => parseTracking('501 Not authorised')).toThrow("cannot read chrony's tracking report");
});

it('reads sources, and passes over other lines', () => {
  const report = `200 OK
^,*,127.0.0.2,1,6,17,1,-0.000367528,-0.000762832,0.001005626
^,?,FD00:0::1,0,6,0,4294967295,0.000000000,0.000000000,0.000000000
#,?,GPS,0,4,0,4294967295,0.000000000,0.000000000,0.000000000
`;
  expect(parseSources(report)).toEqual([
    { name: '127.0.0.2', selected: true, remote: true },
    { name: 'FD00:0::1', selected: false, remote: true },
    { name: 'GPS', selected: false, remote: false },
  ]);
});

it.each([
  ['pool.ntp.org', 'pool'],
  ['2.debian.pool.ntp.org', 'pool'],
  ['liverpool.example.com', 'server'],
  ['fd00::1', 'server'],
])('writes %s as a %s', (name, kind) => {
  expect(renderSourceFile([name])).toContain(`\n${kind} ${name} iburst\n`);
});

it('accepts any names and addresses, and reads each back once', () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.domain(), fc.ipV4()), { minLength: 1 }), (servers) => {
      validate(ntpOperations.ntp.create, { servers });
      expect(parseSourceFile(renderSourceFile([...servers, ...servers]))).toEqual([...new Set(servers)]);
    }),
  );
});

it.each(['', '-4', 'a prefer', 'a\nallow all', '10.0.0.256', 'ntp.example.com:123', '::1]/\n['])(
  'refuses %j',
  (name) => {
    expect(() => validate(ntpOperations.ntp.create, { servers: [name] })).toThrow('a host name or an IP address');
  },
);
