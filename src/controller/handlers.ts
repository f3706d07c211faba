// What answers each endpoint of the catalog. One that is missing or misshapen is a type error.
import type { endpoints } from '../catalog/endpoints.ts';
import type { Handlers } from './call.ts';
import { agentHandlers } from './handlers/agent.ts';
import { auditHandlers } from './handlers/audit.ts';
import { controllerHandlers } from './handlers/enrolment.ts';
import { healthHandlers } from './handlers/health.ts';
import { jobHandlers } from './handlers/job.ts';
import { objectHandlers } from './handlers/object.ts';
import { stackHandlers } from './handlers/stack.ts';
import { systemHandlers } from './handlers/system.ts';

export const handlers: Handlers<typeof endpoints> = {
  ...agentHandlers,
  ...auditHandlers,
  ...controllerHandlers,
  ...healthHandlers,
  ...jobHandlers,
  ...objectHandlers,
  ...stackHandlers,
  ...systemHandlers,
};
