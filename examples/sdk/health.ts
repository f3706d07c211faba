// Shows every component.
import { client } from './setup.ts';

const { status, registry } = await client.health.status();
console.log(status);
for (const component of registry) console.log(component.type, component.hostname, component.status);
