import { beforeAll, describe, expect, it } from 'vitest';
import { expectChange, expectSequence, ok, only } from '../harness/change-sequence.ts';
import { BUSYBOX_IMAGE as image, publishImage, REGISTRY, startDocker } from '../harness/docker-registry.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { failed } from '../harness/outcomes.ts';

const T = 'docker-host';
const patiently = { timeout: 30_000 };

describeWith('hosts', 'docker', () => {
  const fleet = useFleet([T]);
  const docker = () => fleet.client.docker;
  const sh = (script) => fleet.host.sh(script);
  const stateOf = (name) => sh(`docker ps --all --filter 'name=^${name}$' --format '{{.State}}'`);
  const idOf = (name) => sh(`docker inspect --format '{{.Id}}' ${name}`);
  const has = async (name) => (await fleet.host.exec(['docker', 'image', 'inspect', name])).code === 0;
  const everything = () => sh('docker ps -aq; docker images -q; docker volume ls -q');

  it('is skipped, with the reason, while the host has no Docker running', async () => {
    for (const reply of [docker().list(T), docker().create(T, { image })]) {
      expect(await only(reply)).toMatchObject({
        status: 'skipped',
        changed: false,
        error: 'Docker is not installed or not running: there is no /var/run/docker.sock',
      });
    }
  });

  describe('once Docker has started, after the agent', () => {
    let digest: string;
    beforeAll(async () => {
      digest = await startDocker(fleet.host);
    });

    it('pulls an image, and removes it', async () => {
      await expectSequence({
        observe: () => has(image),
        apply: (options) => docker().pull(T, { image }, options),
        applied: true,
        remove: (options) => docker().imageRemove(T, { image }, options),
      });
    });

    it('takes an image by digest', async () => {
      const pinned = `${REGISTRY}/busybox@${digest}`;
      expect(await ok(docker().pull(T, { image: pinned }))).toMatchObject({
        changed: true,
        image_id: await idOf(pinned),
      });
      expect(await ok(docker().pull(T, { image: pinned }))).toMatchObject({ changed: false, tag: '' });
      const created = await ok(docker().create(T, { image: pinned, name: 'pinned', auto_start: false }));
      expect(created).toMatchObject({ image: pinned, state: 'created' });
      expect(await only(docker().imageRemove(T, { image: pinned }))).toMatchObject(failed('is used by pinned'));
      await ok(docker().remove(T, { id: created.id.slice(0, 12) }));
      await ok(docker().imageRemove(T, { image: pinned }));
      expect(await everything()).toBe('');
    });

    it('pulls again when the tag has moved in the registry', async () => {
      const moving = `${REGISTRY}/team/moving`;
      await publishImage(fleet.host, moving, 'second');
      await sh(`docker pull ${image}; docker tag ${image} ${moving}; docker rmi ${image}`);
      const page = () => sh(`docker run --rm --network none ${moving} cat /www/index.html`);
      expect(await ok(docker().pull(T, { image: moving }))).toMatchObject({ changed: true, tag: 'latest' });
      expect(await page()).toBe('second');
      await sh('docker image prune --all --force');
    });

    it('fails a pull that breaks in the middle of its progress', async () => {
      const broken = `${REGISTRY}/broken:1`;
      const manifest = (await publishImage(fleet.host, broken, 'broken')).slice('sha256:'.length);
      const blob = (hex) => `/var/lib/docker-registry/docker/registry/v2/blobs/sha256/${hex.slice(0, 2)}/${hex}/data`;
      const layer = blob(JSON.parse(await fleet.host.read(blob(manifest))).layers[0].digest.slice('sha256:'.length));
      await sh(`printf spoilt | dd of=${layer} bs=1 seek=1000 conv=notrunc`);
      expect(await only(docker().pull(T, { image: broken }))).toMatchObject(failed('layer verification failed'));
      expect(await everything()).toBe('');
    });

    it('fails for an image that the registry lacks, in a dry run too', async () => {
      const absent = { image: `${REGISTRY}/busybox:absent` };
      expect(await only(docker().create(T, absent, { dry_run: true }))).toMatchObject(failed('manifest unknown'));
    });

    it('pulls from a private registry with what docker login saved', async () => {
      const secret = { image: '127.0.0.1:5001/busybox:1' };
      await sh(`
        python3 -W ignore -c 'import crypt; print("ci:" + crypt.crypt("pass:word", "$2b$04$" + "." * 22))' >/run/users
        systemd-run -E REGISTRY_HTTP_ADDR=127.0.0.1:5001 -E REGISTRY_AUTH=htpasswd -E REGISTRY_AUTH_HTPASSWD_REALM=test \\
          -E REGISTRY_AUTH_HTPASSWD_PATH=/run/users docker-registry serve /etc/docker/registry/config.yml
      `);
      await expect.poll(() => sh('curl --silent 127.0.0.1:5001/v2/'), patiently).toContain('UNAUTHORIZED');
      expect(await only(docker().pull(T, secret))).toMatchObject(failed('no basic auth credentials'));
      await sh('echo pass:word | docker login --username ci --password-stdin 127.0.0.1:5001');
      expect(await ok(docker().pull(T, secret))).toMatchObject({ changed: true, image_id: await idOf(secret.image) });
      await sh(`docker rmi ${secret.image}`);
    });

    const web = {
      image,
      name: 'web',
      hostname: 'inside',
      dns: ['10.213.0.53'],
      env: ['GREETING=a "b", $c\n=d', 'HOST=@fact.hostname'],
      ports: ['127.0.0.1:8080:80'],
      volumes: ['/srv/site:/www:ro', 'data:/data'],
    };
    const exec = (command, more = {}) => docker().exec(T, { id: 'web', command, ...more });

    it('creates a container, pulling its image first; the published port answers', async () => {
      await fleet.host.write('/srv/site/index.html', 'from the volume');
      const planned = await ok(docker().create(T, web, { dry_run: true }));
      expect(planned.changes?.map(({ description }) => description)).toEqual([
        `pull ${image}`,
        `create container web from ${image}`,
        'start container web',
      ]);
      expect(await everything()).toBe('');
      await expectChange(
        (options) => docker().create(T, web, options),
        () => stateOf('web'),
        'running',
      );
      await expect.poll(() => sh('curl --silent --fail 127.0.0.1:8080'), patiently).toBe('from the volume');
    });

    it('keeps the id of a container that is requested twice, and warns where the request differs', async () => {
      const id = await idOf('web');
      const same = await ok(docker().create(T, web));
      expect([same.id, same.warnings ?? []]).toEqual([id, []]);
      expect(await ok(docker().create(T, { ...web, env: ['GREETING=other'], ports: ['81:80'] }))).toMatchObject({
        id,
        changed: false,
        warnings: ['container web exists and was left as it is, but differs in: env, ports'],
      });
    });

    it('leaves no container behind when it cannot start', async () => {
      const before = await everything();
      const rival = { image, name: 'rival', ports: web.ports, volumes: ['/scratch'] };
      expect(await only(docker().create(T, rival))).toMatchObject(failed('port is already allocated'));
      expect(await everything()).toBe(before);
    });

    it('inspects a container', async () => {
      expect(await ok(docker().inspect(T, { id: 'web' }))).toMatchObject({
        id: await idOf('web'),
        name: 'web',
        image,
        state: 'running',
        ports: ['127.0.0.1:8080:80/tcp'],
        mounts: ['/srv/site:/www:ro', 'data:/data'],
        env: [web.env[0], `HOST=${T}`, 'PATH=/bin'],
        network_settings: { ip_address: await sh(`docker inspect --format '{{.NetworkSettings.IPAddress}}' web`) },
      });
      await expect(docker().inspect(T, { id: 'absent' })).rejects.toMatchObject({ status: 404 });
    });

    it('keeps stdout and stderr apart, and the output of a program that fails', async () => {
      const script = 'echo "$GREETING|$EXTRA"; pwd; hostname; cat /etc/resolv.conf >&2; exit 3';
      expect(await only(exec(['sh', '-c', script], { env: ['EXTRA=é'], working_dir: '/data' }))).toMatchObject({
        ...failed('exited with code 3'),
        stdout: 'a "b", $c\n=d|é\n/data\ninside\n',
        stderr: expect.stringContaining('nameserver 10.213.0.53\n'),
        exit_code: 3,
      });
    });

    it('runs nothing in a dry run', async () => {
      await ok(docker().exec(T, { id: 'web', command: ['touch', '/data/ran'] }, { dry_run: true }));
      expect(await ok(exec(['ls', '/data']))).toMatchObject({ changed: true, stdout: '', exit_code: 0 });
    });

    it('tells a missing program from a missing folder', async () => {
      expect(await only(exec(['absent']))).toMatchObject({ ...failed('executable file not found'), stdout: '' });
      expect(await only(exec(['ls'], { working_dir: '/absent' }))).toMatchObject(failed('chdir to cwd'));
    });

    it('cuts output at 8 MiB, and splits no character before that', async () => {
      const { stdout, truncated } = await ok(exec(['sh', '-c', 'yes € | head -c 9000000']));
      expect([stdout === '€\n'.repeat(2 * 1024 * 1024), truncated]).toEqual([true, true]);
    });

    it('ends a program and its children at the time limit', async () => {
      expect(await only(exec(['sh', '-c', 'echo so far; sleep 600 & sleep 601'], { timeout: 3 }))).toMatchObject({
        ...failed('timed out after 3s and was ended'),
        stdout: 'so far\n',
      });
      await expect.poll(() => sh('docker top web'), patiently).not.toContain('sleep');
    });

    it('never takes a short name for the start of an id', async () => {
      const before = await everything();
      const [container, local] = [await idOf('web'), (await idOf(image)).slice('sha256:'.length)];
      expect((await ok(docker().remove(T, { id: container.slice(0, 2), force: true }))).changed).toBe(false);
      expect((await ok(docker().imageRemove(T, { image: local.slice(0, 4), force: true }))).changed).toBe(false);
      expect(await everything()).toBe(before);
      const name = container.slice(0, 4);
      expect(await ok(docker().create(T, { image, name, auto_start: false }))).toMatchObject({ changed: true, name });
      await ok(docker().remove(T, { id: name }));
      expect(await everything()).toBe(before);
    });

    it('stops and starts a container, also one that is paused', async () => {
      const observe = () => stateOf('web');
      await expectChange((options) => docker().stop(T, { id: 'web' }, options), observe, 'exited');
      expect(await only(exec(['true']))).toMatchObject(failed('container web is not running: it is exited'));
      await expectSequence({
        observe,
        apply: (options) => docker().start(T, { id: 'web' }, options),
        applied: 'running',
        drift: () => sh('docker pause web'),
      });
    });

    it('stops a container that removes itself', async () => {
      await sh(`docker run --detach --rm --network none --name brief ${image}`);
      expect(await ok(docker().stop(T, { id: 'brief', timeout: 0 }))).toMatchObject({
        changed: true,
        message: 'stopped',
      });
      await expect.poll(() => stateOf('brief'), patiently).toBe('');
    });

    it('makes a container with no name once per request, though it exits at once', async () => {
      const { id, name } = await ok(docker().create(T, { image, command: ['true'] }));
      await sh(`docker wait ${id}`);
      const names = async (input) => (await ok(docker().list(T, input))).containers.map((listed) => listed.name);
      expect(await names({})).toEqual([name, 'web']);
      expect(await names({ state: 'running' })).toEqual(['web']);
      expect(await names({ state: 'stopped' })).toEqual([name]);
      expect(await ok(docker().list(T, { limit: 1 }))).toMatchObject({
        containers: [{ id, state: 'exited' }],
        warnings: ['these are the newest 1 of 2 containers'],
      });
    });

    it('refuses invalid input, and leaves the host as it was', async () => {
      const before = await everything();
      for (const wrong of [{ name: '../web' }, { ports: ['80:70000'] }, { volumes: ['./site:/www'] }, { env: ['A'] }]) {
        await expect(docker().create(T, { image, ...wrong })).rejects.toMatchObject({ status: 400 });
      }
      expect(await everything()).toBe(before);
    });

    it('names the group that an agent without root needs, which is then enough', async () => {
      await sh('useradd --system plain');
      await fleet.addAgent('plain', 'plain');
      expect(await only(docker().list('plain', {}))).toMatchObject(failed('needs root or the docker group'));
      await sh('usermod -aG docker plain; systemctl restart osapi-plain');
      await fleet.system.answers('plain');
      await ok(docker().inspect('plain', { id: 'web' }));
    });

    it('removes a running container only by force, and keeps its volumes', async () => {
      expect(await only(docker().remove(T, { id: 'web' }))).toMatchObject(failed('stop it first, or give force'));
      await expectChange(
        (options) => docker().remove(T, { id: 'web', force: true }, options),
        () => stateOf('web'),
        '',
      );
      expect(await sh('docker volume ls --quiet')).toBe('data');
    });
  });
});
