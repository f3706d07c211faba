import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeWith } from '../harness/needs.ts';
import { cacheDir } from '../harness/test-host/image.ts';
import { ensureImage, type TestHost, TestNetwork } from '../harness/test-host/index.ts';
import { capture, scriptPath } from '../harness/test-host/programs.ts';
import { cgroupRoots } from '../harness/test-host/scope.ts';

// Answers only once the client has finished sending, which takes a half-closed connection.
const byteCounter = `
  net.createServer({ allowHalfOpen: true }, (socket) => {
    socket.resume().on('end', () => socket.end(String(socket.bytesRead)));
  }).listen(7000, () => console.log('listening'));
`;

/** The folders and cgroups of the hosts and networks that a process has open. */
function holdingsOf(pid: number) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
  const commands = children.map((child) => readFileSync(`/proc/${child}/cmdline`, 'utf8')).join();
  const names = [...new Set(commands.match(/osapi-test-[0-9a-f]{12}/g))];
  return names.flatMap((name) => [`${cacheDir}/run`, ...cgroupRoots()].map((root) => `${root}/${name}`));
}

describeWith('hosts', 'test hosts', () => {
  let network: TestNetwork;
  let a: TestHost;
  let b: TestHost;

  beforeAll(async () => {
    await ensureImage();
    network = await TestNetwork.create();
    [a, b] = await Promise.all([
      network.boot('a', { binds: { '/opt/tests': import.meta.dirname } }),
      network.boot('a-second-host.example.test', { node: false }),
    ]);
  }, 600_000);
  afterAll(() => network?.close());

  it('boot cleanly, each with its own name and machine id', async () => {
    expect(await a.sh('systemctl --failed --no-legend; hostname')).toBe('a');
    expect(await b.sh('hostname')).toBe(b.name);
    expect(await a.read('/etc/machine-id')).not.toBe(await b.read('/etc/machine-id'));
  });

  it('reach each other and the controller, and have no route out', async () => {
    expect(await a.sh(`ping -c1 ${b.address}; ping -c1 controller`)).toContain('from controller (10.213.0.1)');
    expect(await a.sh('ip route show default; ip -6 route show default')).toBe('');
    expect((await capture(network.wrap(['ip', 'route']))).stdout).toMatch(/^10\.213\.0\.0\/24 dev br0 .*\n$/);
  });

  it('may write neither the clock, nor the kernel settings, nor the files of the real machine', async () => {
    expect(await a.sh('setpriv --dump')).toMatch(/bounding set: (?!.*sys_time).*sys_admin/);
    expect(await a.sh('grep Seccomp: /proc/self/status')).toBe('Seccomp:\t2');
    const paths = '/proc/sys/vm/swappiness /proc/sys/net/ipv4/ip_forward /sys/kernel /opt/tests';
    expect(await a.sh(`find ${paths} -maxdepth 0 -writable`)).toBe('/proc/sys/net/ipv4/ip_forward');
  });

  it('have node unless told otherwise', async () => {
    expect(await a.sh('node --version')).toBe(process.version);
    expect((await b.exec(['node'])).code).toBe(127);
  });

  it('pass arguments, files and exit codes as they are', async () => {
    const words = ['$HOME', `\${HOME}`, '$$', '$', '%h', '%%', ';', '', 'a b\n\\n'];
    expect((await a.exec(['printf', '%s|', ...words])).stdout).toBe(`${words.join('|')}|`);
    await a.write('/srv/new/file', 'é\n\n', 0o640);
    expect(await a.read('/srv/new/file')).toBe('é\n\n');
    expect(await a.sh('stat -c %a /srv/new/file')).toBe('640');
    expect((await a.exec(['sh', '-c', 'kill $$'])).code).toBe(143);
    await expect(a.sh('printf no%s luck >&2; exit 3')).rejects.toThrow('exited with 3: noluck');
  });

  it('end a command at its time limit, and keep one in the background', async () => {
    const pid = await a.sh('sleep 600 >/dev/null 2>&1 & echo $!');
    await expect(a.exec(['sleep', '601'], { timeoutMs: 2000 })).rejects.toThrow('no end after 2000 ms');
    await expect.poll(() => a.sh('pgrep -x sleep'), { timeout: 20_000 }).toBe(pid);
  });

  it('get a second interface that netplan can configure', async () => {
    await a.addLink('eth1');
    await a.write('/etc/netplan/20.yaml', 'network: {ethernets: {eth1: {addresses: [10.9.0.1/24]}}}', 0o600);
    await a.sh('netplan apply');
    await b.sh('ip address add 10.9.0.2/24 dev host0');
    await expect.poll(() => b.sh('ping -c1 -W1 10.9.0.1'), { timeout: 20_000 }).toContain('1 received');
  });

  it('keep their machine id over a reboot and a power-off, each of which gives a new boot id', async () => {
    const machineId = await b.read('/etc/machine-id');
    const bootIds = new Set([await b.bootId()]);
    await b.exec(['systemctl', 'reboot']);
    bootIds.add(await b.bootId());
    await b.exec(['systemctl', 'poweroff']);
    await b.start();
    bootIds.add(await b.bootId());
    expect(bootIds.size).toBe(3);
    expect(await b.read('/etc/machine-id')).toBe(machineId);
    await expect.poll(() => b.sh('ping -c1 -W1 controller'), { timeout: 20_000 }).toContain('1 received');
  });

  it('forward a port: closed while nothing listens, then 200 MB and a half-close', async () => {
    const port = await network.forward(7000);
    expect(await text(connect(port, '127.0.0.1'))).toBe('');

    const [program, ...args] = network.wrap([process.execPath, '-e', byteCounter]);
    await once(spawn(program, args).stdout, 'data');
    const upload = Readable.from(Array(200).fill(Buffer.alloc(1e6)));
    expect(await text(upload.pipe(connect(port, '127.0.0.1')))).toBe('200000000');
  });

  // A cgroup can be removed only when it is empty, and the mounts go with the last process.
  it('leave nothing after close', async () => {
    const holdings = holdingsOf(process.pid);
    expect(holdings.filter(existsSync)).toHaveLength(3 * (1 + cgroupRoots().length));
    await network.close();
    expect(holdings.filter(existsSync)).toEqual([]);
  });

  it('leave nothing when the test process is killed', async () => {
    const script = `
      const { TestNetwork } = await import(${JSON.stringify(scriptPath('index.ts'))});
      await (await TestNetwork.create()).boot('a');
      console.log('booted');
    `;
    const owner = spawn(process.execPath, ['--import=tsx', '--input-type=module', '-e', script]);
    await once(owner.stdout, 'data');
    const holdings = holdingsOf(owner.pid);
    const before = holdings.filter(existsSync);
    owner.kill('SIGKILL');
    expect(before).toHaveLength(2 * (1 + cgroupRoots().length));
    await expect.poll(() => holdings.filter(existsSync), { timeout: 30_000 }).toEqual([]);
  });
});
