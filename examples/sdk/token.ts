// Revokes every token issued so far to a subject.
import { client } from './setup.ts';

const { message } = await client.token.revoke({ subject: 'example-retired-pipeline' });
console.log(message);
