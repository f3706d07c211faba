// The main script of the single executable. Node gives it a `require` for built-in modules only, so it loads the
// program's chunks from the executable's assets. As in dist/, a command reads only those that it needs.
const { getAsset } = require('node:sea');
const { compileFunction } = require('node:vm');

const loaded = new Map();

function load(id) {
  if (!id.startsWith('./')) return require(id);
  if (!loaded.has(id)) {
    const filename = id.slice(2);
    const parameters = ['exports', 'require', 'module', '__filename', '__dirname'];
    const run = compileFunction(getAsset(filename, 'utf8'), parameters, { filename });
    const chunk = { exports: {} };
    loaded.set(id, chunk);
    run(chunk.exports, load, chunk, __filename, __dirname);
  }
  return loaded.get(id).exports;
}

load('./cli.cjs');
