// The commands that are written by hand. Those of the catalog come from catalog-commands.ts.
import type { Command } from 'commander';

/** Adds a command's own flags, arguments and action. The global flags are added for it. */
export type Define = (command: Command) => void;

export interface Listed {
  /** The words after `osapi`. */
  words: string;
  summary: string;
  /** Runs only when the command is chosen, so that no command pays for another's imports. */
  load(): Promise<Define>;
  hidden?: boolean;
  /** It runs when only its group is named. */
  isDefault?: boolean;
}

function listed(words: string, summary: string, load: Listed['load'], hidden = false): Listed {
  return { words, summary, load, hidden };
}

// biome-ignore format: one line for each command
export const HAND_WRITTEN: readonly Listed[] = [
  listed('start', 'Run the broker, the controller and an agent', async () => (await import('./commands/components.ts')).all),
  listed('nats server start', 'Run the broker', async () => (await import('./commands/components.ts')).nats),
  listed('nats server access', 'Print the accounts that a NATS cluster of your own must include', async () => (await import('./commands/keys.ts')).brokerAccess),
  listed('controller start', 'Run the REST API and the dashboard', async () => (await import('./commands/components.ts')).controller),
  listed('agent start', 'Run the agent of this host', async () => (await import('./commands/components.ts')).agent),
  listed('api server start', 'The same as controller start', async () => (await import('./commands/components.ts')).controller, true),
  listed('job worker start', 'The same as agent start', async () => (await import('./commands/components.ts')).agent, true),
  listed('token generate', 'Make a token with the signing key', async () => (await import('./commands/token.ts')).generate),
  listed('token validate', "Check a token's signature, and show its claims", async () => (await import('./commands/token.ts')).validate),
  listed('client agent key fingerprint', "Show the fingerprint of this host's key", async () => (await import('./commands/keys.ts')).agentFingerprint),
  listed('client stack apply', 'Run the blocks of a stack', async () => (await import('./stack/commands.ts')).apply),
  listed('client stack check', 'Preview a stack, and exit 4 if anything would change', async () => (await import('./stack/commands.ts')).check),
  listed('client stack validate', 'Find the mistakes in a stack file, with no controller', async () => (await import('./stack/commands.ts')).validate),
  listed('client stack save', 'Keep a stack on the controller', async () => (await import('./stack/commands.ts')).save),
  listed('client stack get', 'Print a saved stack', async () => (await import('./stack/commands.ts')).get),
  listed('backup', 'Write the keys, enrolments, files, stacks and audit log to a file', async () => (await import('./commands/backup.ts')).backup),
  listed('restore', 'Put a backup in place, while OSAPI is stopped', async () => (await import('./commands/backup.ts')).restore),
  listed('completion', 'Print a completion script for bash, zsh or fish', async () => (await import('./commands/completion.ts')).completion),
  listed('doctor', 'Check the set-up of this machine, and say how to mend it', async () => (await import('./commands/doctor.ts')).doctor),
  listed('version', "Show this program's version", async () => (await import('./commands/version.ts')).version),
];

/** A group that is not here is summed up by the names of its commands. */
export const GROUP_SUMMARIES: Record<string, string> = {
  '': 'Manage a fleet of Linux hosts',
  client: 'Call a controller: run jobs, list hosts, store files',
  'client node': 'Read and change hosts',
  'client stack': 'Preview, apply and save lists of operations',
  token: 'Make, check and revoke API tokens',
};
