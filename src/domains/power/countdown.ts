// The wait before a reboot or shutdown. It is a unit of systemd's, so that it outlasts the agent and an operator can
// see and stop it.
import { tool, tryTool } from '../../host/run.ts';

const UNIT = 'osapi-power.service';

export interface PowerRequest {
  action: 'reboot' | 'shutdown';
  delay: number;
  message?: string;
}

export function describeRequest({ action, delay }: PowerRequest): string {
  return `${action === 'reboot' ? 'reboot' : 'shut down'} ${delay ? `in ${delay}s` : 'now'}`;
}

export async function isCountingDown(): Promise<boolean> {
  return /^activ/.test((await tryTool('systemctl', ['is-active', UNIT])).stdout);
}

export async function stopCountdown(): Promise<void> {
  if (await isCountingDown()) await tool('systemctl', ['stop', UNIT]);
}

export async function startCountdown(request: PowerRequest): Promise<void> {
  const { action, delay, message = 'Requested through OSAPI' } = request;
  await stopCountdown();
  await tool('systemd-run', [
    ...[`--unit=${UNIT}`, `--description=OSAPI ${action}`, '--collect', '--no-block'],
    ...[`--property=ExecStartPre=sleep ${delay}`, '--property=TimeoutStartSec=infinity'],
    // systemd would expand a $ in an argument, and leaves one in a variable's value alone.
    `--setenv=REASON=${message}`,
    ...['systemctl', action === 'reboot' ? 'reboot' : 'poweroff', `--message=\${REASON}`],
  ]);
  // A courtesy, which a host without wall does without.
  const input = `This host will ${describeRequest(request)}: ${message}\n`;
  if (delay) await tryTool('wall', [], { input, timeoutMs: 5000 }).catch(() => {});
}
