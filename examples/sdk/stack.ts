// Lists the saved stacks.
import { client } from './setup.ts';

const { stacks } = await client.stack.list();
for (const { name, blocks, updated_by } of stacks) console.log(name, `${blocks} blocks`, updated_by);
