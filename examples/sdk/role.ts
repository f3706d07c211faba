// Lists the roles.
import { client } from './setup.ts';

const { roles } = await client.role.list();
for (const { name, permissions } of roles) console.log(name, permissions.join(' '));
