// Shows this host's keys. No controller is asked.
import { agentKey, pinnedKeys } from '../../agent/enrolment.ts';
import { machineIdOf } from '../../agent/identity.ts';
import { accessSettings } from '../../broker/server-config.ts';
import { fingerprintOf } from '../../pki/digest.ts';
import { newest } from '../../pki/key-chain.ts';
import type { Define } from '../command-list.ts';
import { print, printJson } from '../output.ts';
import { configOf, wantsJson } from '../settings.ts';
import { renderTables } from '../tables.ts';

export const agentFingerprint: Define = (command) => {
  command.action(async () => {
    const config = await configOf(command);
    const machine_id = await machineIdOf(config);
    const pinned = pinnedKeys(config, machine_id);
    const view = {
      machine_id,
      fingerprint: fingerprintOf(agentKey(config, machine_id).publicKey),
      controller_fingerprint: pinned && fingerprintOf(newest(pinned).key),
    };
    if (wantsJson(command)) printJson(view);
    else
      print(
        await renderTables([{ columns: ['machine_id', 'fingerprint', 'CONTROLLER=controller_fingerprint'] }], view),
      );
  });
};

/** Without the outer braces, so that a nats-server configuration can `include` it. */
export const brokerAccess: Define = (command) => {
  command.action(async () => {
    const settings = Object.entries(accessSettings(await configOf(command)));
    print(settings.map(([key, value]) => `${key}: ${JSON.stringify(value, null, 2)}`).join('\n'));
  });
};
