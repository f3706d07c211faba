import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatPort, isVolume, parseImage, parsePorts } from './notation.ts';

const digest = `sha256:${'ab'.repeat(32)}`;

describe('images', () => {
  it.each([
    ['nginx', 'nginx', 'docker.io', 'latest', undefined],
    ['nginx:1.27-Alpine', 'nginx', 'docker.io', '1.27-Alpine', undefined],
    ['team/my__app', 'team/my__app', 'docker.io', 'latest', undefined],
    ['localhost/app', 'localhost/app', 'localhost', 'latest', undefined],
    ['registry:5000/app', 'registry:5000/app', 'registry:5000', 'latest', undefined],
    ['registry:5000', 'registry', 'docker.io', '5000', undefined],
    ['[::1]:5000/app:2', '[::1]:5000/app', '[::1]:5000', '2', undefined],
    [`r.example.com/a/b@${digest}`, 'r.example.com/a/b', 'r.example.com', undefined, digest],
    [`nginx:1@${digest}`, 'nginx', 'docker.io', '1', digest],
  ])('reads %s', (text, repository, registry, tag, pinned) => {
    expect(parseImage(text)).toEqual({ repository, registry, tag, digest: pinned });
  });

  it.each(['', 'Nginx', '-x', 'a b', 'a\n', 'a/../b', '../a', 'a//b', 'a?b', 'a:', 'a@sha256:abc', 'https://r.io/a'])(
    'refuses %j',
    (text) => expect(parseImage(text)).toBeUndefined(),
  );

  it('admits nothing that would alter the path of a request to the engine', () => {
    const text = fc.string({ unit: fc.constantFrom(...'ab1./:-_?#% '), maxLength: 8 });
    fc.assert(
      fc.property(text, (image) => {
        const path = `/images/${image}/json`;
        if (parseImage(image)) expect(new URL(path, 'http://engine').pathname).toBe(path);
      }),
      { numRuns: 3000 },
    );
  });
});

describe('ports', () => {
  it.each([
    ['80', ['80/tcp']],
    ['0:80', ['80/tcp']],
    ['8080:80', ['8080:80/tcp']],
    ['127.0.0.1:53:53/udp', ['127.0.0.1:53:53/udp']],
    ['127.0.0.1::80', ['127.0.0.1::80/tcp']],
    ['[::1]:8080:80', ['[::1]:8080:80/tcp']],
    ['8000-8001:80-81', ['8000:80/tcp', '8001:81/tcp']],
    ['8000-8010:80', ['8000-8010:80/tcp']],
  ])('reads %s', (text, bindings) => expect(parsePorts(text)?.map(formatPort)).toEqual(bindings));

  it.each([
    '',
    '0',
    '65536',
    '80:',
    '-80',
    '80-',
    '81-80',
    '1-2000',
    '80:80-81',
    '80/icmp',
    '1.2.3:80:80',
    '[x]:1:1',
    '::1:80:80',
    '127.0.0.1:80',
    '80\n',
  ])('refuses %j', (text) => expect(parsePorts(text)).toBeUndefined());
});

describe('volumes', () => {
  it.each(['/srv/my site:/www', 'data:/var/lib/data:ro,z', '/scratch', '/:/host:ro,rslave', '/srv/:/srv/'])(
    'takes %s',
    (text) => expect(isVolume(text)).toBe(true),
  );

  it.each([
    '',
    'data',
    './site:/www',
    '~/site:/www',
    '/srv:www',
    '/srv:/',
    '/srv/../etc:/x',
    '/a:/b:fast',
    '/a:/b:ro:z',
    '/a:ro',
    '-v:/a',
  ])('refuses %j', (text) => expect(isVolume(text)).toBe(false));
});
