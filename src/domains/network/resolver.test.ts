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
