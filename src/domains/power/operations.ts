import { z } from 'zod';
import { change } from '../../catalog/definition.ts';
import { line } from '../../catalog/fields.ts';

const input = {
  delay: z.int().min(0).max(604_800).default(0).describe('Seconds to wait first'),
  message: line.max(500).optional().describe('The reason, for logged-in users and the journal'),
};

const result = { action: z.enum(['reboot', 'shutdown']), delay: z.int() };
// The dpkg lock makes these wait for a package job that is under way.
const common = { permission: 'power:execute', repeatable: false, destructive: true, locks: ['power', 'dpkg'] } as const;

export const powerOperations = {
  power: {
    reboot: change({
      ...common,
      name: 'node.power.reboot',
      summary: 'Reboot a host',
      route: 'POST /power/reboot',
      input: {
        ...input,
        wait_for_return: z.boolean().default(false).describe('Succeed only once the host is back, within 15 minutes'),
      },
      result: { ...result, boot_id: z.string().optional().describe('The new boot id, with wait_for_return') },
      timeLimit: { seconds: 900, plus: 'delay' },
      disconnects: true,
      cli: { words: 'node power reboot', example: '--target role:web --wait-for-return --batch 1' },
    }),
    shutdown: change({
      ...common,
      name: 'node.power.shutdown',
      summary: 'Power a host off',
      route: 'POST /power/shutdown',
      input,
      result,
      cli: { words: 'node power shutdown', example: "--target web-01 --delay 60 --message 'Moving racks'" },
    }),
  },
};
