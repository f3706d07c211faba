// Usage: swarm-agents.ts NAME FIRST END. Runs the agents NAME-FIRST up to NAME-END, configured by the environment.
import { startAgent } from '../../src/agent/agent.ts';
import { mapLimited } from '../../src/async/timing.ts';
import { loadConfig } from '../../src/config/load.ts';
import { createLogger } from '../../src/telemetry/log.ts';

// As in `osapi agent start`.
Error.stackTraceLimit = 0;
const [name, first, end] = process.argv.slice(2);
const config = await loadConfig({});
const log = createLogger(false).child({}, { level: 'error' });
const hostnames = Array.from({ length: Number(end) - Number(first) }, (_, at) => `${name}-${Number(first) + at}`);

await mapLimited(hostnames, 25, async (hostname) => {
  const agent = await startAgent({ ...config, agent: { ...config.agent, hostname, machine_id: hostname } }, log);
  await agent.ready;
});
console.log('ready');
