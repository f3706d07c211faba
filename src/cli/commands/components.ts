// The commands that run components.
import type { Command } from 'commander';
import type { Define } from '../command-list.ts';
import { configOf } from '../settings.ts';
import type { ComponentName } from '../start.ts';

const KEYS = { advertise: 'advertise', port: 'controller.api.port', join: 'agent.join' };
const PORT = ['-p, --port <number>', 'Port of the API and the dashboard (default: 8080)'] as const;
const ADVERTISE = [
  '--advertise <name>',
  'The name by which other machines reach this one. Listens beyond loopback, with TLS and PKI',
] as const;

function starts(command: Command, ...names: ComponentName[]): void {
  command.action(async () => {
    const config = await configOf(command, KEYS);
    await (await import('../start.ts')).runComponents(config, names);
  });
}

export const all: Define = (command) =>
  starts(command.option(...PORT).option(...ADVERTISE), 'nats', 'controller', 'agent');

export const nats: Define = (command) => starts(command.option(...ADVERTISE), 'nats');

export const controller: Define = (command) => starts(command.option(...PORT).option(...ADVERTISE), 'controller');

export const agent: Define = (command) =>
  starts(
    command.option('--join <string>', 'The join string that osapi start --advertise prints. Needed once'),
    'agent',
  );
