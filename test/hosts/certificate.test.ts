import { X509Certificate } from 'node:crypto';
import { beforeAll, expect, it } from 'vitest';
import { expectChange, expectSequence, ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { failed } from '../harness/outcomes.ts';

const makeAuthorities = `
  cd /root
  for ca in old new; do
    openssl req -x509 -newkey ed25519 -nodes -keyout $ca.key -subj /CN=$ca -out $ca.pem
    openssl req -x509 -newkey ed25519 -nodes -keyout /dev/null -subj /CN=site -CA $ca.pem -CAkey $ca.key -out $ca-site.pem
  done
  # The updater's time goes with the number of certificates.
  sed -i '/^mozilla/{/ISRG/!d}' /etc/ca-certificates.conf
  update-ca-certificates --fresh
`;

/** Which CAs openssl trusts by the bundle and by the hashed links, and any link that leads nowhere. */
const trusted = `
  for ca in old new; do
    openssl verify -no-CAstore -no-CApath -CAfile /etc/ssl/certs/ca-certificates.crt /root/$ca-site.pem >/dev/null 2>&1 && echo $ca in bundle
    openssl verify -no-CAstore -no-CAfile -CApath /etc/ssl/certs /root/$ca-site.pem >/dev/null 2>&1 && echo $ca by hash
  done
  find /etc/ssl/certs -xtype l
  ls -A /usr/local/share/ca-certificates
`;

describeWith('hosts', 'certificates', () => {
  const fleet = useFleet(['web'], { prepare: (host) => host.sh(makeAuthorities) });
  const observe = () => fleet.host.sh(trusted);
  const trusting = (ca) => `${ca} in bundle\n${ca} by hash\nosapi-corp.crt`;
  const create = (object) => (options) => fleet.client.certificate.create('web', { name: 'corp', object }, options);
  const update = (object) => (options) => fleet.client.certificate.update('web', { name: 'corp', object }, options);
  const remove = (options) => fleet.client.certificate.delete('web', { name: 'corp' }, options);

  beforeAll(async () => {
    const [old, next, key] = await Promise.all(
      ['old.pem', 'new.pem', 'old.key'].map((file) => fleet.host.read(`/root/${file}`)),
    );
    const objects = { 'old.pem': old, 'new.der': new X509Certificate(next).raw, 'with-key': old + key, text: 'hello' };
    for (const [name, file] of Object.entries(objects)) await fleet.client.file.upload({ name, file });
  });

  it('trusts a CA, repairs its file, and stops trusting it', async () => {
    await expectSequence({
      observe,
      apply: create('old.pem'),
      applied: trusting('old'),
      drift: () =>
        fleet.host.sh('cp /root/new.pem /usr/local/share/ca-certificates/osapi-corp.crt; update-ca-certificates -f'),
      repair: update('old.pem'),
      remove,
    });
  });

  it('replaces a CA by one in DER, with update and not with create', async () => {
    await expect(update('new.der')({})).rejects.toMatchObject({ status: 404 });
    await ok(create('old.pem')({}));
    expect(await ok(create('new.der')({}))).toMatchObject({
      changed: false,
      warnings: [expect.stringContaining('differs')],
    });
    await expectChange(update('new.der'), observe, trusting('new'));
  });

  it('repairs a bundle that lacks it', async () => {
    await fleet.host.sh('cat /usr/share/ca-certificates/mozilla/ISRG* > /etc/ssl/certs/ca-certificates.crt');
    await expectChange(create('new.der'), observe, trusting('new'));
  });

  it.each([
    ['with-key', 'holds a private key'],
    ['text', 'is not an X.509 certificate'],
  ])('refuses %s', async (object, error) => {
    expect(await only(update(object)({}))).toMatchObject(failed(error));
    expect(await observe()).toBe(trusting('new'));
  });

  it('puts the old CA back when the bundle cannot be rebuilt', async () => {
    const bundle = '/etc/ssl/certs/ca-certificates.crt';
    await fleet.host.sh(`mount --bind ${bundle} ${bundle}`);
    expect(await only(update('old.pem')({}))).toMatchObject(failed('busy'));
    await fleet.host.sh(`umount ${bundle}`);
    expect(await observe()).toBe(trusting('new'));
  });

  it('lists system and custom ones, and deletes only its own', async () => {
    await fleet.host.write('/usr/local/share/ca-certificates/by-hand.crt', 'not a certificate');
    const { certificates } = await ok(fleet.client.certificate.list('web'));
    expect(certificates.slice(0, 3)).toEqual([
      { name: 'by-hand', source: 'custom', object: '' },
      { name: 'corp', source: 'custom', object: 'new.der', expires_at: expect.any(String) },
      { name: 'mozilla/ISRG_Root_X1', source: 'system', object: '', expires_at: '2035-06-04T11:04:38.000Z' },
    ]);
    const result = await ok(fleet.client.certificate.delete('web', { name: 'by-hand' }));
    expect(result).toMatchObject({ changed: false, warnings: [expect.stringContaining('did not install')] });
    await fleet.host.sh('rm /usr/local/share/ca-certificates/by-hand.crt');
  });

  it('stops trusting a CA whose file was removed by hand', async () => {
    await fleet.host.sh('rm /usr/local/share/ca-certificates/osapi-corp.crt');
    await expectChange(remove, observe, '');
  });
});
