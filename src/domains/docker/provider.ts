import type Docker from 'dockerode';
import type { JobContext, Provider } from '../../host/provider.ts';
import type { Step } from '../../host/step.ts';
import { quote } from '../../text/phrases.ts';
import { type ContainerRequest, differences, engineSettings } from './container-request.ts';
import { detailsOf, type Summary, summaryOf, summaryOfListed } from './container-views.ts';
import { cannot, connect, findContainer, findImage, ifStatus, requireContainer, unambiguousImage } from './engine.ts';
import { execute } from './exec.ts';
import { planImageRemoval, planPull, pullIfMissing } from './images.ts';
import type { dockerOperations } from './operations.ts';

const UP = ['running', 'paused', 'restarting'];
const UNDO_MS = 60_000;
/** The engine's answer when another party got there first. */
const NOT_MODIFIED = 304;

/** A container may be meant to exit at once, so one that has done so is no failure. */
async function start(container: Docker.Container, label: string, context: JobContext): Promise<void> {
  await container
    .start()
    .catch(ifStatus(NOT_MODIFIED))
    .catch(cannot(`start ${label}`));
  const { ExitCode } = (await container.inspect().catch(ifStatus(404)))?.State ?? {};
  if (ExitCode) context.warn(`${label} started, and exited with code ${ExitCode}`);
}

function creationSteps(docker: Docker, request: ContainerRequest, context: JobContext): Step<Summary>[] {
  const { name, image } = request;
  const label = name ? `container ${name}` : 'a container';
  let id = '';
  const readBack = async (): Promise<Summary> => summaryOf(await requireContainer(docker, id));
  const create: Step<Summary> = {
    description: `create ${label} from ${image}`,
    always: true,
    async run() {
      // Unless they are given apart, dockerode repeats the whole body, environment included, in the URL.
      const parts = { name, _query: { name }, _body: { ...engineSettings(request), Image: unambiguousImage(image) } };
      ({ id } = await docker.createContainer(parts).catch(cannot(`create ${label}`)));
      return readBack();
    },
    async undo() {
      // The job's own connection has ended if it was cancelled.
      if (id) await (await connect(AbortSignal.timeout(UNDO_MS))).getContainer(id).remove({ force: true, v: true });
    },
  };
  const run = (): Promise<Summary> => start(docker.getContainer(id), label, context).then(readBack);
  return request.auto_start ? [create, { description: `start ${label}`, always: true, run }] : [create];
}

export const dockerProvider: Provider<typeof dockerOperations> = {
  docker: {
    async list({ state, limit }, { signal, warn }) {
      const all = (await (await connect(signal)).listContainers({ all: true })).map(summaryOfListed);
      const wanted = all.filter(
        (container) => state === 'all' || UP.includes(container.state) === (state === 'running'),
      );
      if (wanted.length > limit) warn(`these are the newest ${limit} of ${wanted.length} containers`);
      return { containers: wanted.slice(0, limit) };
    },

    inspect: async ({ id }, { signal }) => detailsOf(await requireContainer(await connect(signal), id)),

    async create(request, context) {
      const docker = await connect(context.signal);
      const existing = request.name && (await findContainer(docker, request.name));
      if (!existing) {
        return { steps: [...(await pullIfMissing(docker, request.image)), ...creationSteps(docker, request, context)] };
      }
      const differing = differences(request, existing, (await findImage(docker, request.image))?.Id).join(', ');
      if (differing)
        context.warn(`container ${request.name} exists and was left as it is, but differs in: ${differing}`);
      return { steps: [], result: summaryOf(existing) };
    },

    async start({ id: name }, context) {
      const docker = await connect(context.signal);
      const { Id: id, State } = await requireContainer(docker, name);
      if (State.Running && !State.Paused) return { steps: [], result: { id, message: `already ${State.Status}` } };
      const label = `container ${name}`;
      const container = docker.getContainer(id);
      const run = async (): Promise<{ message: string }> => {
        await (State.Paused ? container.unpause().catch(cannot(`unpause ${label}`)) : start(container, label, context));
        return { message: 'started' };
      };
      return {
        steps: [{ description: `${State.Paused ? 'unpause' : 'start'} ${label}`, always: true, run }],
        result: { id },
      };
    },

    async stop({ id: name, timeout }, { signal }) {
      const docker = await connect(signal);
      const { Id: id, State } = await requireContainer(docker, name);
      if (!State.Running) return { steps: [], result: { id, message: 'already stopped' } };
      const description = `stop container ${name}`;
      const run = async (): Promise<{ message: string }> => {
        await docker.getContainer(id).stop({ t: timeout }).catch(ifStatus(NOT_MODIFIED)).catch(cannot(description));
        // Read back here, since a container that removes itself is no longer there for a second inspection.
        if ((await findContainer(docker, id))?.State.Running) throw new Error(`container ${name} is running again`);
        return { message: 'stopped' };
      };
      return { steps: [{ description, always: true, run }], result: { id } };
    },

    async remove({ id: name, force }, { signal }) {
      const docker = await connect(signal);
      const existing = await findContainer(docker, name);
      if (!existing) return { steps: [], result: { id: '', message: `there is no container ${name}` } };
      const { Id: id, State } = existing;
      if (State.Running && !force)
        throw new Error(`container ${name} is ${State.Status}: stop it first, or give force`);
      const description = `${State.Running ? 'kill and remove' : 'remove'} container ${name}`;
      const run = async (): Promise<{ id: string; message: string }> => {
        await docker.getContainer(id).remove({ force }).catch(ifStatus(404)).catch(cannot(description));
        return { id, message: 'removed' };
      };
      return { steps: [{ description, run }], result: { id } };
    },

    async exec(input, context) {
      const { Id, State } = await requireContainer(await connect(context.signal), input.id);
      if (State.Status !== 'running') throw new Error(`container ${input.id} is not running: it is ${State.Status}`);
      const description = `run ${quote(input.command.join(' '))} in container ${input.id}`;
      return { steps: [{ description, always: true, run: () => execute(Id, input, context) }] };
    },

    pull: async ({ image }, { signal }) => planPull(await connect(signal), image),

    imageRemove: async ({ image, force }, { signal }) => planImageRemoval(await connect(signal), image, force),
  },
};
