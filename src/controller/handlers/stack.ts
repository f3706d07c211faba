import type { stackEndpoints } from '../../catalog/endpoints/stack.ts';
import type { Handlers } from '../call.ts';

export const stackHandlers = {} as Handlers<typeof stackEndpoints>;
