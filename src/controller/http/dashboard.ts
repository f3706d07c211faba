// Serves the dashboard on the API's port.
import type { FastifyInstance } from 'fastify';
import type { Config } from '../../config/schema.ts';

/** Adds its routes. Whatever they do not answer goes to `reply.callNotFound()`, which gives the API's 404. */
export async function addDashboard(_app: FastifyInstance, _config: Config): Promise<void> {}
