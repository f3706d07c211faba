// The broker's own settings for logins and TLS.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@nats-io/transport-node';
import { describe, expect, it } from 'vitest';
import { issue, newAuthority } from '../../src/pki/authority.ts';
import { certificatesIn } from '../../src/pki/certificates.ts';
import { KeyPair, newSeed } from '../../src/pki/keys.ts';
import { AUTO_ACCEPT } from '../harness/enrolment.ts';
import { useFolder } from '../harness/scratch.ts';
import { useSystem } from '../harness/system.ts';

const folder = useFolder();

function file(name: string, content: string): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const both = (settings: object) =>
  Object.fromEntries(
    ['controller', 'agent'].flatMap((side) =>
      Object.entries(settings).map(([key, value]) => [`${side}.nats.${key}`, value]),
    ),
  );
const authority = await newAuthority();
const server = file('server.pem', await issue(authority, ['127.0.0.1']));
const seed = newSeed();

describe('user_pass over TLS with a given certificate', () => {
  const password = 'a "quoted" $ecret \\ é';
  const system = useSystem({
    settings: {
      'nats.server.auth.type': 'user_pass',
      'nats.server.auth.users': [{ username: 'fleet', password }],
      'nats.server.tls.cert': server,
      'nats.server.tls.key': server,
      ...both({ host: '127.0.0.1', 'auth.username': 'fleet', 'auth.password': password }),
      ...both({ 'tls.ca': file('ca.pem', String(certificatesIn(authority)[0])) }),
    },
    agents: { one: {} },
  });

  it('runs jobs, and turns away a wrong password and a broker from another CA', async () => {
    await system.answers('one');
    const stranger = file('other.pem', String(certificatesIn(await newAuthority())[0]));
    await Promise.all([
      system
        .run(['agent', 'start'], { settings: { 'agent.nats.auth.password': 'wrong' } })
        .printed('refused these credentials'),
      system.run(['agent', 'start'], { settings: { 'agent.nats.tls.ca': stranger } }).printed('certificate'),
    ]);
    expect((await system.client.agent.list()).total).toBe(1);
  });
});

describe('nkey, in a namespace, with PKI', () => {
  const system = useSystem({
    settings: {
      ...AUTO_ACCEPT,
      'nats.server.namespace': 'blue',
      'nats.server.auth.type': 'nkey',
      'nats.server.auth.nkeys': [new KeyPair(seed, '').nkey],
      'controller.nats.auth.nkey_file': file('user.nk', seed),
    },
    agents: { own: {}, shared: { 'agent.nats.auth.nkey_file': join(folder, 'user.nk') } },
  });

  it('runs jobs on an agent with its own key and on one with the shared key', async () => {
    const { results } = await system.client.command.exec('_all', { command: 'true' });
    expect(results).toMatchObject([{ status: 'ok' }, { status: 'ok' }]);
  });

  it('says, on revoking an agent that has the shared key, that this does not shut it out of the broker', async () => {
    expect((await system.client.agent.revoke({ hostname: 'shared' })).message).toContain('withdraw');
    await system.agents.shared.printed("this host's key was revoked");
    expect((await system.client.agent.revoke({ hostname: 'own' })).message).not.toContain('withdraw');
  });
});

describe('none', () => {
  const system = useSystem({
    settings: { 'nats.server.auth.type': 'none', ...both({ 'auth.type': 'none' }) },
    agents: { one: {} },
  });

  it('is open, with a warning', async () => {
    await (await connect({ port: Number(system.settings['nats.server.port']) })).close();
    expect(system.broker.stderr).toContain('the broker asks for no credentials');
  });
});
