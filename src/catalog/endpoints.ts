// Everything that the controller answers itself, by SDK service and method.
import { agentEndpoints } from './endpoints/agent.ts';
import { auditEndpoints } from './endpoints/audit.ts';
import { controllerEndpoints } from './endpoints/controller.ts';
import { healthEndpoints } from './endpoints/health.ts';
import { jobEndpoints } from './endpoints/job.ts';
import { objectEndpoints } from './endpoints/object.ts';
import { stackEndpoints } from './endpoints/stack.ts';
import { systemEndpoints } from './endpoints/system.ts';

export const endpoints = {
  ...agentEndpoints,
  ...auditEndpoints,
  ...controllerEndpoints,
  ...healthEndpoints,
  ...jobEndpoints,
  ...objectEndpoints,
  ...stackEndpoints,
  ...systemEndpoints,
};
