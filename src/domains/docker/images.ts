// Pulling and removing images.
import type { Readable } from 'node:stream';
import type Docker from 'dockerode';
import { linesOf } from '../../async/lines.ts';
import type { ResultOf } from '../../catalog/definition.ts';
import type { Plan } from '../../host/provider.ts';
import type { Step } from '../../host/step.ts';
import { listSome } from '../../text/phrases.ts';
import { summaryOfListed } from './container-views.ts';
import { cannot, findImage, unambiguousImage } from './engine.ts';
import { type ImageReference, parseImage } from './notation.ts';
import type { dockerOperations } from './operations.ts';
import { loginFor } from './registry-login.ts';

type Pulled = ResultOf<typeof dockerOperations.docker.pull>;
type Removed = ResultOf<typeof dockerOperations.docker.imageRemove>;

function referenceOf(image: string): ImageReference {
  const reference = parseImage(image);
  if (!reference) throw new Error(`${image} is not an image`);
  return reference;
}

/** The engine has answered 200 by the time a layer fails, so the failure is a line of the progress. */
async function download(docker: Docker, image: string): Promise<void> {
  const { repository, registry, tag, digest } = referenceOf(image);
  const options = { fromImage: repository, tag: digest ?? tag, authconfig: await loginFor(registry) };
  for await (const line of linesOf((await docker.createImage(options)) as Readable)) {
    const { error, errorDetail }: { error?: string; errorDetail?: { message?: string } } = JSON.parse(line || '{}');
    if (error || errorDetail) throw new Error(errorDetail?.message ?? error);
  }
}

/** What the registry has under that name now. Asking first lets a dry run fail as the real one would. */
async function publishedDigest(docker: Docker, image: string): Promise<string> {
  const authconfig = await loginFor(referenceOf(image).registry);
  // dockerode's own call for this sends no login.
  const request = { path: `/distribution/${image}/json`, method: 'GET', authconfig, statusCodes: { 200: true } };
  return new Promise<string>((resolve, reject) => {
    docker.modem.dial(request, (error, reply) =>
      error ? reject(error) : resolve((reply as { Descriptor: { digest: string } }).Descriptor.digest),
    );
  }).catch(cannot(`pull ${image}`));
}

function pulled(image: string, { Id, Size }: Docker.ImageInspectInfo): Pulled {
  return { image_id: Id, tag: referenceOf(image).tag ?? '', size: Size };
}

function pullStep<Result>(
  docker: Docker,
  image: string,
  report: (local: Docker.ImageInspectInfo) => Result,
): Step<Result> {
  return {
    description: `pull ${image}`,
    // It reads back by itself: a second inspection would count against the registry's rate limit.
    always: true,
    async run() {
      await download(docker, image).catch(cannot(`pull ${image}`));
      const local = await findImage(docker, image);
      if (!local) throw new Error(`the pull of ${image} ended, but the host does not have it`);
      return report(local);
    },
  };
}

export async function pullIfMissing(docker: Docker, image: string): Promise<Step<object>[]> {
  if (await findImage(docker, image)) return [];
  await publishedDigest(docker, image);
  return [pullStep(docker, image, () => ({}))];
}

export async function planPull(docker: Docker, image: string): Promise<Plan<Pulled>> {
  const local = await findImage(docker, image);
  // A digest never comes to mean another image.
  if (local && referenceOf(image).digest) return { steps: [], result: pulled(image, local) };
  const digest = await publishedDigest(docker, image);
  if (local?.RepoDigests?.some((known) => known.endsWith(`@${digest}`)))
    return { steps: [], result: pulled(image, local) };
  return { steps: [pullStep(docker, image, (fresh) => pulled(image, fresh))] };
}

export async function planImageRemoval(docker: Docker, image: string, force: boolean): Promise<Plan<Removed>> {
  const local = await findImage(docker, image);
  if (!local) return { steps: [], result: { id: '', message: `there is no image ${image}` } };
  if (!force && (local.RepoTags?.length ?? 0) < 2) {
    const users = (await docker.listContainers({ all: true })).filter(({ ImageID }) => ImageID === local.Id);
    const names = listSome(users.map((user) => summaryOfListed(user).name));
    if (names) throw new Error(`image ${image} is used by ${names}: remove the containers first, or give force`);
  }
  const run = async (): Promise<Removed> => {
    await docker
      .getImage(unambiguousImage(image))
      .remove({ force })
      .catch(cannot(`remove image ${image}`));
    return { id: local.Id, message: `removed ${image}` };
  };
  return { steps: [{ description: `remove image ${image}`, run }], result: { id: local.Id } };
}
