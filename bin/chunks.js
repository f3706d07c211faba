// Loads the program's chunks, with the bytecode that the build has made for some of them. Compiling them would take
// a fifth of a client command's time.
const { Script } = require('node:vm');

/** V8 does not notice all bytecode that is from another Node, so each has its own folder. */
const BYTECODE = `bytecode/${process.version}-${process.arch}`;

function compile(source, filename, cachedData) {
  return new Script(`(function (exports, require, module, __filename, __dirname) {${source}\n})`, {
    filename,
    cachedData,
  });
}

/** `read` gives the bytes of a file of dist/, or `undefined`. */
function runProgram(folder, read) {
  const loaded = new Map();
  function load(id) {
    if (!id.startsWith('./')) return require(id);
    if (!loaded.has(id)) {
      const name = id.slice(2);
      const [path, source, chunk] = [`${folder}/${name}`, read(name), { exports: {} }];
      if (!source) throw new Error(`${path} is missing: if osapi has been rebuilt or upgraded, start it again`);
      const run = compile(source.toString(), path, read(`${BYTECODE}/${name}.bin`)).runInThisContext();
      loaded.set(id, chunk);
      run(chunk.exports, load, chunk, path, folder);
    }
    return loaded.get(id).exports;
  }
  load('./cli.cjs');
}

module.exports = { BYTECODE, compile, runProgram };
