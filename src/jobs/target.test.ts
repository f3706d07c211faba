import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  broadcastRoute,
  InvalidTarget,
  isSingleName,
  matcher,
  parseTarget,
  resolveTarget,
  routesOf,
} from './target.ts';

const fleet = [
  { machine_id: 'a1', hostname: 'web-01', labels: { role: 'web', env: 'prod', group: 'web' } },
  { machine_id: 'a2', hostname: 'Web-02', labels: { role: 'web', env: 'test', group: 'web.eu.north' } },
  { machine_id: 'a3', hostname: 'web-03', labels: { role: 'web', env: 'prod', group: 'webshop' } },
  { machine_id: 'b1', hostname: 'db-01.example.com', labels: { role: 'any' } },
];

const reach = (text, known = fleet) => resolveTarget(parseTarget(text), known).map(({ machine_id }) => machine_id);

describe('a target', () => {
  it.each([
    ['_all', 'a1 a2 a3 b1'],
    ['_any', 'a1 a2 a3 b1', 'any'],
    ['WEB-02', 'a2'],
    ['db-01.example.com', 'b1'],
    ['A3', 'a3'],
    ['group:web', 'a1 a2'],
    ['group:web.eu', 'a2'],
    ['env:*', 'a1 a2 a3'],
    ['web-*', 'a1 a2 a3'],
    ['*-01*', 'a1 b1'],
    ['role:web,env:prod', 'a1 a3'],
    ['web-01,db-*', 'a1 b1'],
    ['web-01, a1 ,web-01', 'a1'],
    ['*-01*,env:prod', 'a1'],
    ['role:web,!web-03', 'a1 a2'],
    ['_all,!env:prod', 'a2 b1'],
    ['_all,!env:retired', 'a1 a2 a3 b1'],
    ['role:web:any', 'a1 a2 a3', 'any'],
    ['_any,web-*,!web-01', 'a2 a3', 'any'],
    ['role:any', 'b1'],
  ])('%s reaches %s', (text, ids, pick?) => {
    expect([reach(text).join(' '), parseTarget(text).pick]).toEqual([ids, pick]);
  });

  it.each([
    [' ', 'the target is empty'],
    ['web-01,', 'it has an empty term'],
    ['_all,!', 'it has an empty term'],
    ['web 01', '"web 01" is not a hostname, a pattern or a key:value label'],
    ...['role:', ':web', 'role:we*', 'role:web.', 'role:>', 'role=web', 'a:b:c', '_all,!role:web:any'].map((text) => [
      text,
      'is malformed',
    ]),
    ['!web-01,!env:prod', 'only leaves hosts out'],
    ['web-1', 'no known host is named "web-1" (did you mean web-01 or Web-02 or web-03?)'],
    ['db-01', '(did you mean db-01.example.com?)'],
    ['all', '(did you mean _all'],
    ['web-01,web-04', 'no known host is named "web-04"'],
    ['_all,!web-3', 'no known host is named "web-3"'],
    ['role:web,env:prd', 'matches no known host (did you mean env:prod?)'],
    ['role:WEB', 'matches no known host (did you mean role:web'],
    ['env:prod,env:test', 'matches no known host'],
    ['constructor:*', 'matches no known host'],
    ['web-01,!role:web', 'matches no known host'],
    ['_only', '4 hosts are known'],
    [Array(101).fill('w*').join(), 'more than 100 patterns'],
  ])('%j is refused', (text, reason) => {
    expect(() => reach(text)).toThrow(InvalidTarget);
    expect(() => reach(text)).toThrow(reason);
  });

  it('refuses a name that two hosts share, but can leave both out', () => {
    const twins = [...fleet, { machine_id: 'c1', hostname: 'WEB-01', labels: {} }];
    expect(() => reach('web-01', twins)).toThrow('2 hosts are named "web-01": use a machine id (a1, c1)');
    expect(reach('web-*,!web-01', twins)).toEqual(['a2', 'a3']);
  });

  it('takes the only host when none was named, and says so when there is no host', () => {
    expect(reach('_only', fleet.slice(0, 1))).toEqual(['a1']);
    expect(() => reach('_all', [])).toThrow('none is known');
  });

  it('is a single name only with no other term', () => {
    const texts = ['web-01', 'a1', 'web-*', '_any', 'role:web', 'web-01,web-02', 'web-01,!web-02'];
    expect(texts.filter((text) => isSingleName(parseTarget(text)))).toEqual(['web-01', 'a1']);
  });
});

describe('for any hosts and terms', () => {
  const word = (letters) => fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 3 });
  const key = fc.constantFrom('k', 'l');
  const value = fc.constantFrom('x', 'xy', 'x.y', 'x.y.z', 'y');
  const host = fc.record({ machine_id: word('12'), hostname: word('aAb.'), labels: fc.dictionary(key, value) });
  const label = fc.tuple(key, fc.oneof(value, fc.constant('*'))).map((pair) => pair.join(':'));
  const term = fc.oneof(word('aB.*'), word('a*'), word('12'), label, fc.constant('_all'));

  function fits(text, { hostname, machine_id, labels }) {
    if (text === '_all' || text === machine_id) return true;
    const [name, wanted] = text.split(':');
    if (!wanted) return new RegExp(`^${text.replaceAll('.', '\\.').replaceAll('*', '.*')}$`, 'i').test(hostname);
    return (
      name in labels && (wanted === '*' || wanted.split('.').every((part, at) => labels[name].split('.')[at] === part))
    );
  }

  it('matching agrees with a plain reference', () => {
    const terms = (minLength) => fc.array(term, { minLength, maxLength: 3 });
    fc.assert(
      fc.property(terms(1), terms(0), host, (wanted, unwanted, candidate) => {
        const fitting = (text) => fits(text, candidate);
        const names = wanted.filter((text) => !text.includes(':'));
        const labels = wanted.filter((text) => text.includes(':'));
        const expected = (!names.length || names.some(fitting)) && labels.every(fitting) && !unwanted.some(fitting);
        return matcher(parseTarget([...wanted, ...unwanted.map((text) => `!${text}`)].join()))(candidate) === expected;
      }),
      { numRuns: 10_000 },
    );
  });

  it('a broadcast subject reaches exactly the hosts that match', () => {
    const text = fc.array(fc.oneof(term, fc.constantFrom('_any', 'k:x:any')), { minLength: 1, maxLength: 2 });
    fc.assert(
      fc.property(text, host, (terms, candidate) => {
        const target = parseTarget(terms.join());
        const route = broadcastRoute(target);
        fc.pre(route !== undefined);
        return !target.pick && routesOf(candidate).includes(route) === matcher(target)(candidate);
      }),
      { numRuns: 500 },
    );
  });

  it('any text reaches a host or is refused', () => {
    const pieces = fc.constantFrom('_all', '_any', 'any', 'web', 'role', ...',!:*.- \n>é');
    fc.assert(
      fc.property(fc.oneof(fc.string({ unit: pieces, maxLength: 6 }), fc.string({ unit: 'binary' })), (text) => {
        try {
          return reach(text).length > 0;
        } catch (error) {
          return error instanceof InvalidTarget && !error.message.includes('\n');
        }
      }),
      { numRuns: 3000 },
    );
  });

  it.each([
    `${'*a'.repeat(120)}*b`,
    'a'.repeat(500_000),
    `k:${'a.'.repeat(900)}!`,
    'a:'.repeat(250_000),
    `${'x,'.repeat(250_000)}x`,
  ])('long text %# is refused without a hang', (text) =>
    expect(() => reach(text, [{ machine_id: '1', hostname: 'a'.repeat(250), labels: {} }])).toThrow(InvalidTarget),
  );
});
