import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';
import { bytes, line, message, text } from '../../catalog/fields.ts';
import { isVolume, parseImage, parsePorts } from './notation.ts';

const PULL_SECONDS = 1800;

const containerName = z
  .string()
  .max(255)
  .regex(/^[a-zA-Z0-9][\w.-]*$/, 'must start with a letter or digit, and hold only those, "_", "." and "-"');

const id = containerName.meta({ picker: 'container', description: 'Name of the container, or its id' });

const image = z
  .string()
  .refine(parseImage, 'must be an image in lower case, such as nginx:1.27 or registry.example.com/app@sha256:...')
  .describe('Image, by tag or by digest');

const env = z
  .array(text.regex(/^[^\s=]+=/, 'must be NAME=value'))
  .optional()
  .describe('Environment variables, as NAME=value');

const port = z.string().refine(parsePorts, 'must be a port mapping such as 8080:80, 127.0.0.1:53:53/udp or 80');
const volume = line.refine(isVolume, 'must be a volume or an absolute path, then a path inside: /srv/www:/www:ro');

const summary = { id: z.string(), name: z.string(), image: z.string(), state: z.string(), created: z.string() };

const write = { permission: 'docker:write', status: 202, repeatable: true } as const;
const outcome = { id: z.string(), message };
const outcomeTables = [{ columns: ['id:short', 'message'] }];
const onContainer = { ...write, result: outcome, locks: ['container:{id}'] };

export const dockerOperations = {
  docker: {
    list: query({
      name: 'docker.list.get',
      summary: 'List containers, newest first',
      route: 'GET /container/docker',
      permission: 'docker:read',
      input: {
        state: z.enum(['running', 'stopped', 'all']).default('all').describe('Which containers'),
        limit: z.int().min(1).max(100).default(20).describe('How many to show'),
      },
      result: { containers: z.array(z.object(summary)) },
      cli: {
        words: 'node container docker list',
        tables: [{ rows: 'containers', columns: ['id:short', 'name', 'image', 'state', 'AGE=created:age'] }],
        example: '--state running --target _all',
      },
    }),
    inspect: query({
      name: 'docker.inspect.get',
      summary: 'Show a container',
      route: 'GET /container/docker/{id}',
      permission: 'docker:read',
      input: { id },
      result: {
        ...summary,
        ports: z.array(z.string()),
        mounts: z.array(z.string()),
        env: z.array(z.string()),
        network_settings: z.record(z.string(), z.string()),
        health: z.string().describe('starting, healthy or unhealthy; empty with no health check'),
      },
      cli: {
        words: 'node container docker inspect',
        tables: [
          { columns: ['id:short', 'name', 'image', 'state', 'health'] },
          { columns: ['ADDRESS=network_settings.ip_address', 'ports', 'mounts'] },
          { rows: 'env', columns: ['ENVIRONMENT=.'] },
        ],
        example: '--id web --target web-01',
      },
    }),
    create: change({
      ...write,
      name: 'docker.create.execute',
      summary: 'Create a container, pulling its image if need be',
      route: 'POST /container/docker',
      input: {
        image,
        name: containerName.min(2).optional().describe('Name. Without one, every request makes a new container'),
        hostname: z
          .string()
          .max(64)
          .regex(/^[a-zA-Z0-9][\w.-]*$/, 'must be a hostname')
          .optional()
          .describe('Hostname inside the container'),
        dns: z
          .array(z.union([z.ipv4(), z.ipv6()], { error: 'must be an IP address' }))
          .optional()
          .describe('DNS servers'),
        command: z.array(text).optional().describe("Program and arguments, in place of the image's"),
        env,
        ports: z.array(port).max(256).optional().describe('Ports to publish, as [[ADDRESS:]HOST:]CONTAINER[/udp]'),
        volumes: z.array(volume).optional().describe('Volumes and host paths to mount, as SOURCE:PATH[:ro]'),
        auto_start: z.boolean().default(true).describe('Start it once it is created'),
      },
      result: summary,
      // One with no name would be made twice.
      repeatable: false,
      locks: ['container:{name}', 'image:{image}'],
      timeLimit: { seconds: PULL_SECONDS },
      cli: {
        words: 'node container docker create',
        flags: { ports: 'port', volumes: 'volume' },
        tables: [{ columns: ['id:short', 'name', 'state'] }],
        example: '--image nginx:1.27 --name web --port 8080:80 --volume /srv/www:/usr/share/nginx/html:ro -T web-01',
      },
    }),
    start: change({
      ...onContainer,
      name: 'docker.start.execute',
      summary: 'Start a container',
      route: 'POST /container/docker/{id}/start',
      input: { id },
      cli: { words: 'node container docker start', tables: outcomeTables, example: '--id web --target web-01' },
    }),
    stop: change({
      ...onContainer,
      name: 'docker.stop.execute',
      summary: 'Stop a container',
      route: 'POST /container/docker/{id}/stop',
      input: { id, timeout: z.int().min(0).max(300).default(10).describe('Seconds before it is killed') },
      destructive: true,
      timeLimit: { seconds: 60, plus: 'timeout' },
      cli: { words: 'node container docker stop', tables: outcomeTables, example: '--id web --timeout 30 -T web-01' },
    }),
    remove: change({
      ...onContainer,
      name: 'docker.remove.execute',
      summary: 'Remove a container, and keep its volumes',
      route: 'DELETE /container/docker/{id}',
      input: { id, force: z.boolean().default(false).describe('Kill it if it is running') },
      destructive: true,
      timeLimit: { seconds: 300 },
      cli: { words: 'node container docker remove', tables: outcomeTables, example: '--id web --force -T web-01' },
    }),
    exec: change({
      name: 'docker.exec.execute',
      summary: 'Run a program in a running container',
      route: 'POST /container/docker/{id}/exec',
      permission: 'docker:execute',
      status: 202,
      input: {
        id,
        command: z.array(text).min(1).describe('Program and arguments'),
        env,
        working_dir: line.startsWith('/', 'must be an absolute path').optional().describe('Working folder'),
        timeout: z.int().min(1).max(3600).default(300).describe('Seconds before it is ended'),
      },
      result: {
        stdout: z.string(),
        stderr: z.string(),
        exit_code: z.int(),
        truncated: z.boolean().optional().describe('A stream was cut at 8 MiB'),
      },
      repeatable: false,
      runsProgram: true,
      timeLimit: { seconds: 30, plus: 'timeout' },
      cli: { words: 'node container docker exec', example: '--id web --command nginx,-t --target web-01' },
    }),
    pull: change({
      ...write,
      name: 'docker.pull.execute',
      summary: 'Pull an image, unless the host has the newest',
      route: 'POST /container/docker/pull',
      input: { image },
      result: { image_id: z.string(), tag: z.string(), size: bytes },
      locks: ['image:{image}'],
      timeLimit: { seconds: PULL_SECONDS },
      cli: {
        words: 'node container docker pull',
        tables: [{ columns: ['IMAGE ID=image_id:short', 'tag', 'size:bytes'] }],
        example: '--image nginx:1.27 --target role:web',
      },
    }),
    imageRemove: change({
      ...write,
      name: 'docker.image-remove.execute',
      summary: 'Remove an image',
      route: 'DELETE /container/docker/image/{image}',
      input: {
        image: image.describe('Image, by tag, digest or id'),
        force: z.boolean().default(false).describe('Even if a container uses it, or its id has several tags'),
      },
      result: outcome,
      destructive: true,
      locks: ['image:{image}'],
      timeLimit: { seconds: 300 },
      cli: {
        words: 'node container docker image-remove',
        tables: outcomeTables,
        example: '--image nginx:1.26 --target role:web',
      },
    }),
  },
};
