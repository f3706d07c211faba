// Disposable Debian hosts under systemd-nspawn, on networks with no route out. They keep a mistake away from the real
// machine, but they share its kernel and are no defence against hostile code.
export { type HostOptions, TestHost } from './host.ts';
export { ensureImage } from './image.ts';
export { TestNetwork } from './network.ts';
export type { ExecOptions, ExecResult } from './programs.ts';
