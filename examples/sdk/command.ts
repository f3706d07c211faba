// Runs a script on a tenth of the hosts at a time, and prints its output as it is written.
import { client } from './setup.ts';

const { results } = await client.command.shell(
  '_all',
  { command: 'date; sleep 1; date' },
  {
    batch: '10%',
    onEvent(event) {
      if (event.type === 'output') console.log(event.hostname, event.text.trimEnd());
    },
  },
);
for (const { hostname, exit_code, error } of results) console.log(hostname, error || `exited with ${exit_code}`);
