import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseJournal } from './journal.ts';
import { journalTime } from './since.ts';

// Captured from systemd 252, less the cursors.
const captured = `\
{"_PID":"35","__REALTIME_TIMESTAMP":"1797829443211606","MESSAGE":"v1: Link DOWN","_COMM":"systemd-network","_HOSTNAME":"b","_SYSTEMD_UNIT":"systemd-networkd.service","SYSLOG_IDENTIFIER":"systemd-networkd","PRIORITY":"6"}
{"MESSAGE":[99,97,102,233,32,27,91,51,49,109,114,101,100],"_PID":"157","_COMM":"cat","PRIORITY":"3","_HOSTNAME":"b","__REALTIME_TIMESTAMP":"1797829443271343","SYSLOG_IDENTIFIER":"bytes"}
`;
const entry = (fields) => parseJournal(JSON.stringify({ __REALTIME_TIMESTAMP: '1', ...fields }))[0];

it('reads entries, one whose message is bytes too, and passes over what is none', () => {
  expect(parseJournal(`-- No entries --\nnull\n{}\n${captured}{"MESSAGE":"cut sh`)).toEqual([
    {
      timestamp: '2026-12-21T05:04:03.211Z',
      unit: 'systemd-networkd.service',
      source: 'systemd-networkd',
      priority: 'info',
      message: 'v1: Link DOWN',
      pid: 35,
      hostname: 'b',
    },
    expect.objectContaining({ unit: 'bytes', priority: 'err', message: 'caf\ufffd \x1b[31mred' }),
  ]);
});

it.each([
  [{ MESSAGE: null }, { message: '', pid: 0, priority: 'info' }],
  [{ MESSAGE: ['one', [116, 119, 111]] }, { message: 'one\ntwo' }],
  [{ PRIORITY: '0' }, { priority: 'emerg' }],
  [{ _PID: '1', UNIT: 'ssh.service', _SYSTEMD_UNIT: 'init.scope' }, { unit: 'ssh.service' }],
  [{ _PID: '159', UNIT: 'ssh.service', _SYSTEMD_UNIT: 'other.service' }, { unit: 'other.service' }],
])('reads %j', (fields, read) => {
  expect(entry(fields)).toMatchObject(read);
});

it('reads any message, as text or as bytes', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => {
      expect([text, [...Buffer.from(text)]].map((MESSAGE) => entry({ MESSAGE }).message)).toEqual([text, text]);
    }),
  );
});

it.each([
  ['1h30m', '@4600'],
  ['99999d', '@0'],
  ['2026-01-05', '2026-01-05 00:00'],
  ['2026-01-05 10:00', '2026-01-05 10:00'],
  ['2026-01-05T10:00:30', '2026-01-05 10:00:30'],
  ['2026-01-05T10:00:00Z', '@1767607200'],
  ['2026-01-05T15:30:00.25+05:30', '@1767607200.25'],
  ['2 hours ago', '2 hours ago'],
  ...['', '5', '-1h', 'soon', '2026-02-30', '2026-01-05 25:00', '2026-02-30T10:00:00Z'].map((text) => [
    text,
    undefined,
  ]),
])('gives since=%j to journalctl as %j', (text, given) => {
  expect(journalTime(text, 10_000_000)).toBe(given);
});
