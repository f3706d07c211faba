// Reaches the host's Docker engine, and finds things in it by their exact names.
import { stat } from 'node:fs/promises';
import { Agent } from 'node:http';
import type Docker from 'dockerode';
import { errorCode, ifMissing, NotFound, Unsupported } from '../../host/errors.ts';
import { agentUser } from '../../host/platform.ts';
import { messageOf, quote } from '../../text/phrases.ts';

const OLDEST_API = '1.41';
/** As `docker ps` prints an id. */
const SHORT_ID = 12;

function socketPath(): string {
  const address = process.env.DOCKER_HOST || 'unix:///var/run/docker.sock';
  if (address.startsWith('unix://')) return address.slice('unix://'.length);
  throw new Unsupported("DOCKER_HOST is not a unix:// socket, and the agent manages only its own host's Docker");
}

/** Looks anew for every job, so Docker may start after the agent. The signal ends every request under way. */
export async function connect(signal: AbortSignal): Promise<Docker> {
  const path = socketPath();
  const explain = (cause: unknown): never => {
    if (errorCode(cause) === 'ECONNREFUSED') throw new Unsupported(`Docker is not running: nothing answers at ${path}`);
    if (errorCode(cause) !== 'EACCES') throw cause;
    throw new Error(`the agent runs as ${agentUser()} and needs root or the docker group to use ${path}`, { cause });
  };
  if (!(await stat(path).catch(ifMissing).catch(explain))) {
    throw new Unsupported(`Docker is not installed or not running: there is no ${path}`);
  }
  const { default: Client } = await import('dockerode');
  // Not every call of dockerode takes a signal, but every socket does.
  const everySocket = { keepAlive: false, signal };
  const options = { socketPath: path, agent: new Agent(everySocket) };
  const docker = new Client(options);
  const { ApiVersion, Version } = await docker.version().catch(explain);
  if (ApiVersion.localeCompare(OLDEST_API, 'en', { numeric: true }) < 0) {
    throw new Unsupported(`Docker ${Version} is too old: this needs 20.10 (API ${OLDEST_API}) or later`);
  }
  return docker;
}

/** For `.catch()`: says what could not be done, in the engine's words and without the HTTP around them. */
export function cannot(action: string): (cause: unknown) => never {
  return (cause) => {
    const said = messageOf(cause).replace(/^\(HTTP code \d+\) .*? - /, '');
    throw new Error(`cannot ${action}: ${said.trim()}`, { cause });
  };
}

function statusOf(error: unknown): unknown {
  return error instanceof Error && 'statusCode' in error ? error.statusCode : undefined;
}

/** For `.catch()`: an answer with one of these HTTP statuses gives `undefined`. */
export function ifStatus(...statuses: unknown[]): (error: unknown) => undefined {
  return (error) => {
    if (!statuses.includes(statusOf(error))) throw error;
  };
}

// Where no name fits, the engine takes any start of an id. So removing an absent "db" would remove whichever
// container or image has an id that begins with those two letters.
function mayBeMistakenForId(name: string): boolean {
  return name.length < SHORT_ID && /^[\da-f]+$/.test(name);
}

export async function findContainer(docker: Docker, name: string): Promise<Docker.ContainerInspectInfo | undefined> {
  const exact = mayBeMistakenForId(name) ? await docker.listContainers({ all: true, filters: { name: [name] } }) : null;
  const id = exact ? exact.find(({ Names }) => Names.includes(`/${name}`))?.Id : name;
  if (!id) return undefined;
  return docker
    .getContainer(id)
    .inspect()
    .catch(ifStatus(404))
    .catch(cannot(`inspect container ${name}`));
}

export async function requireContainer(docker: Docker, name: string): Promise<Docker.ContainerInspectInfo> {
  const container = await findContainer(docker, name);
  if (container) return container;
  const hint = mayBeMistakenForId(name) ? ` (an id needs at least ${SHORT_ID} characters)` : '';
  throw new NotFound(`there is no container ${quote(name)}${hint}`);
}

export function unambiguousImage(name: string): string {
  return mayBeMistakenForId(name) ? `${name}:latest` : name;
}

export function findImage(docker: Docker, name: string): Promise<Docker.ImageInspectInfo | undefined> {
  return docker
    .getImage(unambiguousImage(name))
    .inspect()
    .catch(ifStatus(404))
    .catch(cannot(`inspect image ${name}`));
}
