// Replaces src/catalog/manifest.ts with its value, so that a bundle holds the catalog as data and needs no zod.
import type { Plugin } from 'esbuild';
import { manifest } from '../src/catalog/manifest.ts';

export const MANIFEST_MODULE = /[/\\]src[/\\]catalog[/\\]manifest\.ts$/;

/** JSON.parse reads this faster than the JavaScript parser would read the literal. */
export function manifestSource(): string {
  return `export const manifest = JSON.parse(${JSON.stringify(JSON.stringify(manifest))});`;
}

export const manifestPlugin: Plugin = {
  name: 'manifest',
  setup(build) {
    build.onLoad({ filter: MANIFEST_MODULE }, () => ({ contents: manifestSource() }));
  },
};
