import { z } from 'zod';
import { type Change, change, query } from '../../catalog/definition.ts';
import { objectName } from '../../catalog/fields.ts';

const name = z
  .string()
  .max(240)
  .regex(/^\w[\w:.\\-]*(@[\w:.\\@-]*)?$/, 'must be a unit name, such as nginx or getty@tty2')
  .refine(
    (value) => !/\.(target|mount|automount|swap|device|slice|scope)$/.test(value),
    'must be a service, or a timer, socket or path unit',
  )
  .describe('Unit name, with or without .service');
const object = objectName.describe('The stored object that is the unit file');

const service = z.object({
  name: z.string().describe("The unit's full name. An alias gives the unit that it stands for"),
  status: z.string().describe('active, inactive, failed, activating, deactivating or reloading'),
  enabled: z.boolean(),
  unit_file_state: z.string().describe('As systemctl is-enabled says: enabled, disabled, static, masked and so on'),
  description: z.string(),
  pid: z.int().describe('Of the main process, or 0'),
});

export type Service = z.output<typeof service>;

const result = { name: z.string() };
/** By default systemd gives a unit 90 s to stop and 90 s to start. */
export const SYSTEMD_SECONDS = 300;
// One lock for all, because a unit has several names and a reload concerns every unit.
const changing = {
  permission: 'service:write',
  result,
  repeatable: true,
  locks: ['systemd'],
  timeLimit: { seconds: SYSTEMD_SECONDS },
} as const;

function action(
  verb: string,
  summary: string,
  traits: Partial<Pick<Change, 'repeatable' | 'destructive' | 'disconnects'>> = {},
): Change<{ name: typeof name }, typeof result> {
  return change({
    ...changing,
    ...traits,
    name: `node.service.${verb}`,
    summary,
    route: `POST /service/{name}/${verb}`,
    input: { name },
    cli: { words: `node service ${verb}`, example: '--name nginx --target group:web' },
  });
}

export const serviceOperations = {
  service: {
    list: query({
      name: 'node.service.list',
      summary: 'List the services',
      route: 'GET /service',
      permission: 'service:read',
      result: { services: z.array(service) },
      cli: {
        words: 'node service list',
        tables: [{ rows: 'services', columns: ['name', 'STATE=status', 'STARTUP=unit_file_state', 'pid'] }],
      },
    }),
    get: query({
      name: 'node.service.get',
      summary: 'Show a service',
      route: 'GET /service/{name}',
      permission: 'service:read',
      input: { name },
      result: { service },
      cli: {
        words: 'node service get',
        example: '--name nginx --target group:web',
        tables: [
          {
            columns: [
              'NAME=service.name',
              'STATE=service.status',
              'STARTUP=service.unit_file_state',
              'PID=service.pid',
            ],
          },
        ],
      },
    }),
    create: change({
      ...changing,
      name: 'node.service.create',
      summary: 'Install a unit file from a stored object',
      route: 'POST /service',
      input: { name, object },
      cli: { words: 'node service create', example: '--name app --object app.service --target group:web' },
    }),
    update: change({
      ...changing,
      name: 'node.service.update',
      summary: 'Replace a unit file that OSAPI installed',
      route: 'PUT /service/{name}',
      input: { name, object },
      cli: { words: 'node service update', example: '--name app --object app.service --target group:web' },
    }),
    delete: change({
      ...changing,
      name: 'node.service.delete',
      summary: 'Stop, disable and remove a unit that OSAPI installed',
      route: 'DELETE /service/{name}',
      input: { name },
      destructive: true,
      cli: { words: 'node service delete', example: '--name app --target group:web' },
    }),
    // A repeat would run a oneshot unit twice, or take the agent down again with a unit that it needs.
    start: action('start', 'Start a service', { repeatable: false }),
    stop: action('stop', 'Stop a service', { repeatable: false, destructive: true }),
    restart: action('restart', 'Restart a service', { repeatable: false, destructive: true, disconnects: true }),
    enable: action('enable', 'Start a service at boot'),
    disable: action('disable', 'Do not start a service at boot'),
  },
};
