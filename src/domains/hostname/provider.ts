import type { Provider } from '../../host/provider.ts';
import type { hostnameOperations } from './operations.ts';

export const hostnameProvider: Provider<typeof hostnameOperations> = {
  hostname: {
    get: async (_, { labels }) => ({ labels }),
  },
};
