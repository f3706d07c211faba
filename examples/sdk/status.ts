// Asks any one host for its status, and gives up after five seconds.
import { client } from './setup.ts';

const { results } = await client.status.get('_any', { signal: AbortSignal.timeout(5000) });
console.dir(results[0], { depth: null });
