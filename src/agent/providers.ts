// What carries out each operation of the catalog. One that is missing or misshapen is a type error.
import type { operations } from '../catalog/operations.ts';
import { certificateProvider } from '../domains/certificate/provider.ts';
import { commandProvider } from '../domains/command/provider.ts';
import { cronProvider } from '../domains/cron/provider.ts';
import { dockerProvider } from '../domains/docker/provider.ts';
import { fileProvider } from '../domains/file/provider.ts';
import { hostnameProvider } from '../domains/hostname/provider.ts';
import { logProvider } from '../domains/log/provider.ts';
import { networkProvider } from '../domains/network/provider.ts';
import { nodeProvider } from '../domains/node/provider.ts';
import { ntpProvider } from '../domains/ntp/provider.ts';
import { packageProvider } from '../domains/package/provider.ts';
import { powerProvider } from '../domains/power/provider.ts';
import { processProvider } from '../domains/process/provider.ts';
import { serviceProvider } from '../domains/service/provider.ts';
import { sysctlProvider } from '../domains/sysctl/provider.ts';
import { timezoneProvider } from '../domains/timezone/provider.ts';
import { userProvider } from '../domains/user/provider.ts';
import type { Provider } from '../host/provider.ts';

export const providers: Provider<typeof operations> = {
  ...certificateProvider,
  ...commandProvider,
  ...cronProvider,
  ...dockerProvider,
  ...fileProvider,
  ...hostnameProvider,
  ...logProvider,
  ...networkProvider,
  ...nodeProvider,
  ...ntpProvider,
  ...packageProvider,
  ...powerProvider,
  ...processProvider,
  ...serviceProvider,
  ...sysctlProvider,
  ...timezoneProvider,
  ...userProvider,
};
