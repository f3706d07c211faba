// Loaded into every Node process of a coverage run. In an osapi process it notes what has run, in a file beside itself.
// NODE_V8_COVERAGE would write only at a clean exit, and tests end most programs with SIGKILL or a host's power switch.
const { randomUUID } = require('node:crypto');
const { appendFileSync } = require('node:fs');
const { Session } = require('node:inspector');
const { basename, join } = require('node:path');

const EVERY_MS = 200;

if (process.argv[1]?.endsWith('/bin/osapi')) {
  const file = join(__dirname, `${randomUUID()}.jsonl`);
  const seen = new Set();
  const session = new Session();

  // V8 answers at once, with the counts since it was last asked.
  const note = () =>
    session.post('Profiler.takePreciseCoverage', (_, { result }) => {
      let fresh = '';
      for (const { url, functions } of result.filter(({ url }) => /\/dist\/cli[^/]*\.cjs$/.test(url))) {
        for (const { ranges } of functions) {
          const spans = ranges.map(({ startOffset, endOffset, count }) => [startOffset, endOffset, Math.sign(count)]);
          const line = `${JSON.stringify([basename(url), spans])}\n`;
          if (!seen.has(line)) fresh += line;
          seen.add(line);
        }
      }
      if (fresh) appendFileSync(file, fresh);
    });

  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  setInterval(note, EVERY_MS).unref();
  process.on('exit', note);
}
