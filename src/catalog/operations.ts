// Everything that a host can be asked to do, by SDK service and method.
import { certificateOperations } from '../domains/certificate/operations.ts';
import { commandOperations } from '../domains/command/operations.ts';
import { cronOperations } from '../domains/cron/operations.ts';
import { dockerOperations } from '../domains/docker/operations.ts';
import { fileOperations } from '../domains/file/operations.ts';
import { hostnameOperations } from '../domains/hostname/operations.ts';
import { logOperations } from '../domains/log/operations.ts';
import { networkOperations } from '../domains/network/operations.ts';
import { nodeOperations } from '../domains/node/operations.ts';
import { ntpOperations } from '../domains/ntp/operations.ts';
import { packageOperations } from '../domains/package/operations.ts';
import { powerOperations } from '../domains/power/operations.ts';
import { processOperations } from '../domains/process/operations.ts';
import { serviceOperations } from '../domains/service/operations.ts';
import { sysctlOperations } from '../domains/sysctl/operations.ts';
import { timezoneOperations } from '../domains/timezone/operations.ts';
import { userOperations } from '../domains/user/operations.ts';
import { entriesOf, type Operation } from './definition.ts';

export const operations = {
  ...certificateOperations,
  ...commandOperations,
  ...cronOperations,
  ...dockerOperations,
  ...fileOperations,
  ...hostnameOperations,
  ...logOperations,
  ...networkOperations,
  ...nodeOperations,
  ...ntpOperations,
  ...packageOperations,
  ...powerOperations,
  ...processOperations,
  ...serviceOperations,
  ...sysctlOperations,
  ...timezoneOperations,
  ...userOperations,
};

export const operationsByName: ReadonlyMap<string, Operation> = new Map(
  entriesOf<Operation>(operations).map(({ definition }) => [definition.name, definition]),
);
