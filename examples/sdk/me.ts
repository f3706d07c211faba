// Checks a token, and tells a refusal from a controller that is away.
import { ApiError, ConnectionError } from 'osapi/sdk';
import { client } from './setup.ts';

try {
  const { subject, permissions } = await client.me.get();
  console.log(subject, permissions);
} catch (error) {
  if (error instanceof ApiError) console.error(`refused with ${error.status}: ${error.message}`);
  else if (error instanceof ConnectionError) console.error(error.message);
  else throw error;
}
