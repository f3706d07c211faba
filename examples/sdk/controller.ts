// Shows the fingerprint of the key that signs jobs.
import { client } from './setup.ts';

const { fingerprint } = await client.controller.key();
console.log(fingerprint);
