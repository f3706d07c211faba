import { createHash } from 'node:crypto';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, it } from 'vitest';

it('reads a stack and names its source with only what a page on plain HTTP has', async () => {
  const { outputFiles } = await build({
    stdin: { contents: "export * from './index.ts'; export * from './sources.ts';", resolveDir: import.meta.dirname },
    bundle: true,
    write: false,
    platform: 'browser',
    globalName: 'stacks',
  });
  const page = {
    TextEncoder,
    TextDecoder,
    Uint8Array,
    crypto: { getRandomValues: (bytes) => crypto.getRandomValues(bytes) },
  };
  const { readStack, storeSources } = runInNewContext(`${outputFiles[0].text}; stacks`, page);

  const content = new TextEncoder().encode('hello\n');
  const text = 'name: s\nblocks: [{ name: a, op: file.deploy.execute, source: motd, with: { path: /etc/motd } }]';
  const { stack, sources } = await readStack(text, { readSource: async () => content });
  const sha256 = createHash('sha256').update(content).digest('hex');
  const client = { file: { get: async () => ({ sha256, content_type: 'raw' }) } };
  expect((await storeSources(client, stack, sources)).blocks[0].with.object_name).toBe(`stack-${sha256.slice(0, 32)}`);
});
