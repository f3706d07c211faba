// Shows the controller's version, which needs no token.
import { client } from './setup.ts';

const { version } = await client.version.get();
console.log(version);
