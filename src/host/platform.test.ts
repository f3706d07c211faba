import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { Unsupported } from './errors.ts';
import { parseOsRelease, readText, requireLinux, requireRoot, requireTool } from './platform.ts';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

it.each([
  [
    'NAME="Debian GNU/Linux"\nVERSION_ID="12"\nID=debian\n',
    { NAME: 'Debian GNU/Linux', VERSION_ID: '12', ID: 'debian' },
  ],
  ["# ID=old\n\nID='rocky'\r\nID_LIKE=\n", { ID: 'rocky', ID_LIKE: '' }],
  ['NAME="A \\"quoted\\" name"', { NAME: 'A "quoted" name' }],
])('reads the os-release file %j', (text, fields) => {
  expect(parseOsRelease(text)).toEqual(fields);
});

it('reads back any quoted os-release value', () => {
  fc.assert(
    fc.property(fc.string(), (value) => {
      expect(parseOsRelease(`NAME="${value.replace(/["$`\\]/g, '\\$&')}"\nID=x\n`)).toEqual({ NAME: value, ID: 'x' });
    }),
  );
});

it('tells a missing file from one that cannot be read', async () => {
  expect(await readText('/no/such/file')).toBeUndefined();
  await expect(readText('/')).rejects.toThrow('EISDIR');
});

it('skips what needs a missing tool or another system', async () => {
  await requireTool('sh');
  await expect(requireTool('no-such-tool')).rejects.toEqual(new Unsupported('no-such-tool is not installed'));
  vi.stubGlobal('process', { ...process, platform: 'darwin' });
  expect(requireLinux).toThrow(Unsupported);
});

it('says what root is needed for', () => {
  vi.spyOn(process, 'geteuid').mockReturnValueOnce(0).mockReturnValue(1000);
  requireRoot('install packages');
  expect(() => requireRoot('install packages')).toThrow(/^the agent runs as .+ and needs root to install packages$/);
});
