// Runs the checks that suit this machine. None of them writes a file or changes the fleet.
import type { Config } from '../config/schema.ts';
import { messageOf } from '../text/phrases.ts';
import { checkConnection, checkServerProgram } from './broker.ts';
import { checkToken, type Visit, visitController } from './controller.ts';
import { checkCertificates, checkStateDir } from './files.ts';
import { type Finding, failed, ok } from './finding.ts';
import { checkClock, checkTools } from './host.ts';
import { checkPorts } from './ports.ts';
import { type Roles, rolesOf } from './roles.ts';

export type Checked = { check: string } & Finding;

/** A check that throws has failed, and the others still run. */
async function run(check: string, task: () => Finding[] | Promise<Finding[]>): Promise<Checked[]> {
  const findings = await Promise.resolve()
    .then(task)
    .catch((error: unknown) => [failed(messageOf(error))]);
  return findings.map((finding) => ({ check, ...finding }));
}

async function* checksOf(config: Config, roles: Roles): AsyncGenerator<Checked[]> {
  const names = (['broker', 'controller', 'agent'] as const).filter((name) => roles[name]);
  yield run('configuration', () => [ok(`valid; this machine runs: ${names.join(', ') || 'the CLI alone'}`)]);
  if (roles.agent) yield run('state', () => checkStateDir(config));
  if (roles.controller) yield run('certificates', () => checkCertificates(config));
  yield run('ports', () => checkPorts(config, roles));
  if (roles.broker) yield run('broker', () => checkServerProgram(config));
  for (const side of ['controller', 'agent'] as const) {
    if (roles[side]) yield run('broker', () => checkConnection(config, roles, side));
  }
  const { finding, client, aheadMs } =
    roles.controller || config.controller.client.url ? await visitController(config) : ({} as Partial<Visit>);
  if (finding) yield run('controller', () => [finding]);
  if (client) yield run('token', () => checkToken(config, client));
  yield run('clock', () => checkClock(aheadMs));
  if (roles.agent) yield run('tools', checkTools);
}

export async function* examine(load: () => Promise<Config>): AsyncGenerator<Checked> {
  try {
    const config = await load();
    for await (const findings of checksOf(config, await rolesOf(config))) yield* findings;
  } catch (error) {
    yield { check: 'configuration', ...failed(messageOf(error)) };
  }
}
