// Whether this machine can run a broker, and whether its components reach theirs.
import { agentAddress } from '../agent/connection.ts';
import { brokerAddress, givenCredentials, LOCAL_USER } from '../broker/credentials.ts';
import { type Dialing, dial, Fatal, serversOf } from '../broker/link.ts';
import { findServer } from '../broker/server-binary.ts';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { readPrivate, statePath } from '../config/state-files.ts';
import { messageOf } from '../text/phrases.ts';
import { type Finding, failed, ok, PATIENCE_MS, START } from './finding.ts';
import type { Roles } from './roles.ts';

export async function checkServerProgram(config: Config): Promise<Finding[]> {
  const { binary, version } = await findServer(config.nats.server.binary);
  return [ok(`${binary} is version ${version}`)];
}

export async function checkConnection(config: Config, roles: Roles, side: 'controller' | 'agent'): Promise<Finding[]> {
  const given = givenCredentials(config, side);
  // To show its key would be to ask for enrolment. How that stands, the running agent tells on its port.
  const hasKey = !given && side === 'agent' && (Boolean(roles.join) || config.agent.pki.enabled);
  const pass = given || hasKey ? undefined : readPrivate(statePath(config, 'broker.password'));
  let where = '';
  try {
    const address = side === 'agent' ? await agentAddress(config, roles.join) : brokerAddress(config, side);
    where = ` at ${serversOf(address).replace(/[^\s/]*@/g, '')}`;
    const options: Dialing = { ...address, ...(given ?? (pass && { user: LOCAL_USER, pass })) };
    await (await dial({ ...options, name: 'osapi-doctor', timeout: PATIENCE_MS })).close();
  } catch (error) {
    if (error instanceof UsageError) throw error;
    if (error instanceof Fatal) return [failed(error.message, 'copy it again from the controller')];
    const reason = messageOf(error);
    if (!/authorization|authentication/i.test(reason)) {
      const advice = roles.broker ? START : 'see that it runs, with advertise set, and that no firewall is in the way';
      const isTls = /certificate|tls|ssl/i.test(reason);
      return [
        failed(`the ${side} cannot reach the broker${where}: ${reason}`, isTls ? `see ${side}.nats.tls` : advice),
      ];
    }
    if (!hasKey) {
      const advice = `set ${side}.nats.auth to match the broker's nats.server.auth, or use the broker's state_dir`;
      return [failed(`the broker${where} refuses the ${side}'s credentials`, advice)];
    }
  }
  return [ok(`the ${side} reaches the broker${where}`)];
}
