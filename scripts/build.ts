// Builds dist/: the program, the libraries and the dashboard. It needs no node_modules but nats-server's package.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { basename, join } from 'node:path';
import { build, type OutputFile, type Plugin } from 'esbuild';
import { manifestPlugin } from './manifest-plugin.ts';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');

/**
 * Takes Node's own modules from `process.getBuiltinModule`. An ES module has no `require` for the CommonJS
 * dependencies, and `import` would load all that a built-in keeps lazy, which for node:http includes undici.
 */
const builtinsPlugin: Plugin = {
  name: 'builtins',
  setup(bundler) {
    // Through import(), a CommonJS module would have only a default export.
    bundler.onResolve({ filter: new RegExp(`^(node:.+|${builtinModules.join('|')})$`) }, ({ path, kind }) =>
      kind === 'dynamic-import' ? undefined : { path: path.replace(/^node:/, ''), namespace: 'builtin' },
    );
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('node:${path}');`,
    }));
  },
};

async function bundle(entries: Record<string, string>, chunkPrefix: string): Promise<OutputFile[]> {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: Object.fromEntries(Object.entries(entries).filter(([, path]) => existsSync(join(root, path)))),
    outdir: dist,
    chunkNames: `${chunkPrefix}-[name]-[hash]`,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    // ssh2, under dockerode, tries these and does without them.
    external: ['*.node', 'cpu-features'],
    define: { __dirname: 'import.meta.dirname', __filename: 'import.meta.filename' },
    plugins: [manifestPlugin, builtinsPlugin],
    sourcemap: 'linked',
    sourcesContent: false,
    logLevel: 'warning',
    write: false,
  });
  return outputFiles;
}

/** A command that starts meanwhile finds whole files, and a build that fails leaves the last one in place. */
function install(files: OutputFile[]): void {
  mkdirSync(dist, { recursive: true });
  for (const { path, contents } of files) {
    writeFileSync(`${path}.tmp`, contents);
    renameSync(`${path}.tmp`, path);
  }
  const current = new Set(files.map(({ path }) => basename(path)));
  for (const name of readdirSync(dist)) if (/\.js(\.map)?$/.test(name) && !current.has(name)) rmSync(join(dist, name));
}

async function buildDashboard(): Promise<void> {
  const configFile = join(root, 'ui/vite.config.ts');
  if (process.env.OSAPI_SKIP_UI || !existsSync(configFile)) return;
  const vite = await import('vite');
  const output = { outDir: join(dist, 'ui'), emptyOutDir: true };
  await vite.build({ configFile, root: join(root, 'ui'), logLevel: 'warn', build: output });
}

// The libraries share their chunks, so that an error from one is an instance of the other's class.
const bundles = await Promise.all([
  bundle({ cli: 'src/cli/main.ts' }, 'cli'),
  bundle({ sdk: 'src/sdk/index.ts', orchestrator: 'src/orchestrator/index.ts' }, 'lib'),
]);
install(bundles.flat());
await buildDashboard();
