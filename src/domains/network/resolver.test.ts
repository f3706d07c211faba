import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseResolvConf, parseResolvectl } from './resolver.ts';

const LISTING = `Global: 192.0.2.1
Link 2 (host0):
Link 3 (eth1): fd00:1111:2222:3333::1 fd00:1111:2222:3333::2
        fd00:1111:2222:3333::3
Link 33 (br-lan): 10.9.0.53
`;

it.each([
  [undefined, ['192.0.2.1']],
  [2, []],
  [3, ['fd00:1111:2222:3333::1', 'fd00:1111:2222:3333::2', 'fd00:1111:2222:3333::3']],
  [33, ['10.9.0.53']],
  [4, []],
])("reads resolvectl's list for link %s", (index, expected) => {
  expect(parseResolvectl(LISTING, index)).toEqual(expected);
});

it.each([
  ['nameserver 10.0.0.1 # ours\n;nameserver 10.0.0.2\nnameserver\tFD00:0::1\n', ['10.0.0.1', 'fd00::1'], []],
  ['search a.test b.test\ndomain c.test\n', [], ['c.test']],
  ['nameserver\nsearch .\n', [], []],
])('reads the resolv.conf %j', (text, servers, search_domains) => {
  expect(parseResolvConf(text)).toEqual({ servers, search_domains });
});

it("gives each link its own servers, wherever resolvectl's lines wrap", () => {
  const links = fc.array(fc.array(fc.tuple(fc.constantFrom(' ', '\n        '), fc.ipV6())), { size: 'medium' });
  fc.assert(
    fc.property(links, (lists) => {
      const text = lists.map((list, index) => `Link ${index} (eth${index}):${list.flat().join('')}\n`).join('');
      expect(lists.map((_, index) => parseResolvectl(text, index))).toEqual(
        lists.map((list) => list.map(([, server]) => server)),
      );
    }),
    { numRuns: 20 },
  );
});

it('reads any servers of a resolv.conf in order, and nothing from a comment', () => {
  fc.assert(
    fc.property(fc.array(fc.ipV4()), fc.string(), (servers, remark) => {
      const text = servers.map((server) => `nameserver ${server} #${remark}\n;nameserver ${server}\n`).join('');
      expect(parseResolvConf(text)).toEqual({ servers, search_domains: [] });
    }),
  );
});
