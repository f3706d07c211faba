// Builds dist/: the program, the libraries and the dashboard. It needs no node_modules but nats-server's package.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { basename, join, resolve } from 'node:path';
import { type BuildOptions, build, type Plugin, transform } from 'esbuild';
import { licencesOf } from './licences.ts';
import { manifestPlugin } from './manifest-plugin.ts';

type Output = { path: string; text: string };

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const target = 'node20.19';
/** The path of every file that went into dist/. */
const sources = new Set<string>();

/** An ES module has no `require` with which a CommonJS dependency could load Node's own modules. */
const builtinsPlugin: Plugin = {
  name: 'builtins',
  setup(bundler) {
    bundler.onResolve({ filter: new RegExp(`^(node:.+|${builtinModules.join('|')})$`) }, ({ path, kind }) =>
      kind === 'require-call' ? { path: path.replace(/^node:/, ''), namespace: 'builtin' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('node:${path}');`,
    }));
  },
};

async function bundle(name: string, options: BuildOptions): Promise<Output[]> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    outdir: dist,
    chunkNames: `${name}-[name]-[hash]`,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target,
    sourcesContent: false,
    logLevel: 'warning',
    ...options,
    metafile: true,
    write: false,
  });
  for (const path of Object.keys(metafile.inputs)) sources.add(resolve(root, path));
  return outputFiles;
}

/** esbuild splits only ES modules, and Node's loader for those would add a fifth to the time of a client command. */
async function toCommonJs({ path, text }: Output): Promise<Output[]> {
  const { code, map } = await transform(text, {
    format: 'cjs',
    target,
    supported: { 'dynamic-import': false },
    // createRequire takes a path as well as a URL.
    define: {
      'import.meta.dirname': '__dirname',
      'import.meta.filename': '__filename',
      'import.meta.url': '__filename',
    },
    sourcemap: 'external',
    sourcesContent: false,
  });
  return [
    { path, text: `'use strict';${code}//# sourceMappingURL=${basename(path)}.map\n` },
    { path: `${path}.map`, text: map },
  ];
}

async function buildProgram(): Promise<Output[]> {
  const chunks = await bundle('cli', {
    entryPoints: { cli: 'src/cli/main.ts' },
    outExtension: { '.js': '.cjs' },
    // ssh2, under dockerode, tries these and does without them.
    external: ['*.node', 'cpu-features'],
    plugins: [manifestPlugin],
    sourcemap: 'inline',
  });
  return (await Promise.all(chunks.map(toCommonJs))).flat();
}

/** They share their chunks, so that an error from one is an instance of the other's class. */
function buildLibraries(): Promise<Output[]> {
  return bundle('lib', {
    entryPoints: { sdk: 'src/sdk/index.ts', orchestrator: 'src/orchestrator/index.ts' },
    plugins: [manifestPlugin, builtinsPlugin],
    sourcemap: 'linked',
  });
}

/** A command that starts meanwhile finds whole files, and a build that fails leaves the last one in place. */
function install(files: Output[]): void {
  mkdirSync(dist, { recursive: true });
  rmSync(join(dist, 'bytecode'), { recursive: true, force: true });
  for (const { path, text } of files) {
    writeFileSync(`${path}.tmp`, text);
    renameSync(`${path}.tmp`, path);
  }
  const current = new Set(files.map(({ path }) => basename(path)));
  for (const name of readdirSync(dist))
    if (/\.c?js(\.map)?$/.test(name) && !current.has(name)) rmSync(join(dist, name));
}

async function buildDashboard(): Promise<void> {
  const configFile = join(root, 'ui/vite.config.ts');
  if (process.env.OSAPI_SKIP_UI) return;
  const vite = await import('vite');
  const output = { outDir: join(dist, 'ui'), emptyOutDir: true };
  const built = await vite.build({ configFile, root: join(root, 'ui'), logLevel: 'warn', build: output });
  for (const file of 'output' in built ? built.output : []) {
    const paths = file.type === 'chunk' ? file.moduleIds : file.originalFileNames;
    for (const path of paths) sources.add(resolve(root, 'ui', path));
  }
}

install((await Promise.all([buildProgram(), buildLibraries()])).flat());
execFileSync(process.execPath, [join(root, 'scripts/bytecode.cjs'), dist]);
await buildDashboard();
writeFileSync(join(dist, 'LICENSE.libraries'), licencesOf(sources));
