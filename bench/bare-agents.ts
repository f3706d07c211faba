// Usage: bare-agents.ts NAME FIRST END. The agents' side of the floor: a connection and an in-memory consumer each.
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { Kvm } from '@nats-io/kv';
import { connect } from '@nats-io/transport-node';
import { connectionOptions } from '../src/broker/credentials.ts';
import { loadConfig } from '../src/config/load.ts';
import { FLOOR } from './floor.ts';

// As in the agents that these are compared with.
Error.stackTraceLimit = 0;
const [name, first, end] = process.argv.slice(2);
const config = await loadConfig({});

for (let number = Number(first); number < Number(end); number++) {
  const hostname = `${name}-${number}`;
  const nc = await connect({ ...connectionOptions(config, 'agent', hostname), noAsyncTraces: true });
  const results = await new Kvm(nc).open(FLOOR.results);
  await (await jetstreamManager(nc)).consumers.add(FLOOR.stream, {
    durable_name: hostname,
    filter_subjects: ['floor.all', `floor.host.${hostname}`],
    ack_policy: 'explicit',
    mem_storage: true,
  });
  const consumer = await jetstream(nc).consumers.get(FLOOR.stream, hostname);
  await consumer.consume({
    callback(message) {
      const { id } = message.json<{ id: string }>();
      const result = JSON.stringify({ id, hostname, status: 'ok', finished_at: Date.now() });
      void results.put(`${id}.${hostname}`, result).then(() => message.ack());
    },
  });
  nc.subscribe(FLOOR.ping, { callback: (_, message) => void message.respond(hostname) });
  await nc.flush();
}
console.log('ready');
