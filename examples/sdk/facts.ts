// Lists what `@fact.` references can name.
import { client } from './setup.ts';

const { keys } = await client.facts.keys();
for (const { key, description } of keys) console.log(`@fact.${key}`, description);
