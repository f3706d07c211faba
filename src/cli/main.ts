// The entry of the `osapi` program.
import { reportFailure } from './failure.ts';
import { run } from './program.ts';

run(process.argv.slice(2)).catch((error: unknown) => {
  process.exitCode = reportFailure(error);
});
