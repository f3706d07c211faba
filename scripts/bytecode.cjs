// Usage: node bytecode.cjs FOLDER. Writes this Node's bytecode for the chunks of dist/ that every client command loads.
// It is plain JavaScript, because V8 takes bytecode only from a process that was started with the same flags.
const { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { BYTECODE, compile } = require('../bin/chunks.js');

const dist = join(__dirname, '../dist');
const folder = join(process.argv[2], BYTECODE);
const names = new Set(readdirSync(dist).filter((name) => /^cli(-catalog-command-\w+)?\.cjs$/.test(name)));

mkdirSync(folder, { recursive: true });
for (const name of names) {
  const source = readFileSync(join(dist, name), 'utf8');
  for (const [, imported] of source.matchAll(/^(?:'use strict';)?(?:var \w+ = )?require\("\.\/(.+)"\);$/gm))
    names.add(imported);
  // V8 knows a source only by its length. The other chunks have a hash in their names.
  if (name === 'cli.cjs') continue;
  setFlagsFromString('--no-lazy');
  // The name is copied: as a slice of another chunk's source, it would bring all of that into the bytecode.
  const script = compile(source, Buffer.from(name).toString());
  setFlagsFromString('--lazy');
  writeFileSync(join(folder, `${name}.tmp`), script.createCachedData());
  renameSync(join(folder, `${name}.tmp`), join(folder, `${name}.bin`));
}
