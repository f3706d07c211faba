import { z } from 'zod';
import { change } from '../../catalog/definition.ts';
import { text } from '../../catalog/fields.ts';

const where = {
  cwd: text.min(1).optional().describe('Working folder. Default: /'),
  timeout: z.int().min(1).max(300).default(30).describe('Seconds before it is ended'),
};

const common = {
  permission: 'command:execute',
  status: 202,
  result: {
    stdout: z.string(),
    stderr: z.string(),
    exit_code: z.int(),
    duration_ms: z.int(),
    truncated: z.boolean().optional().describe('A stream was cut at 8 MiB'),
  },
  repeatable: false,
  runsProgram: true,
  timeLimit: { seconds: 10, plus: 'timeout' },
} as const;

export const commandOperations = {
  command: {
    exec: change({
      ...common,
      name: 'command.exec.execute',
      summary: 'Run a program with its arguments, and no shell',
      route: 'POST /command/exec',
      input: {
        command: text.min(1).describe('Program name or path'),
        args: z.array(text).default([]).describe('Arguments'),
        ...where,
      },
      cli: { words: 'node command exec', example: '--command df --args -h,/var --target _all' },
    }),
    shell: change({
      ...common,
      name: 'command.shell.execute',
      summary: 'Run a script with /bin/sh',
      route: 'POST /command/shell',
      input: { command: text.min(1).describe('Shell script'), ...where },
      shellFields: ['command'],
      cli: { words: 'node command shell', example: "--command 'du -sh /var/log/* | sort -h | tail -3'" },
    }),
  },
};
