import type { Provider } from '../../host/provider.ts';
import { groupProvider } from './groups.ts';
import type { userOperations } from './operations.ts';
import { sshKeyProvider } from './ssh-keys.ts';
import { usersProvider } from './users.ts';

export const userProvider: Provider<typeof userOperations> = {
  user: usersProvider,
  group: groupProvider,
  sshKey: sshKeyProvider,
};
