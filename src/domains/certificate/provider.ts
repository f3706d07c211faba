import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { NotFound } from '../../host/errors.ts';
import { asStreamed } from '../../host/file-steps.ts';
import { exists, requireRoot, requireTool } from '../../host/platform.ts';
import type { JobContext, Plan, Provider } from '../../host/provider.ts';
import type { Step } from '../../host/step.ts';
import { quote } from '../../text/phrases.ts';
import {
  alreadyExists,
  changesHost,
  deploySteps,
  findDeployment,
  thenApply,
  undeploySteps,
} from '../file/deployment.ts';
import { loadSource, readWhole } from '../file/source.ts';
import type { Certificate, certificateOperations } from './operations.ts';
import {
  certificatePath,
  type Installed,
  installedCertificates,
  isLinked,
  isTrusted,
  rebuildStep,
  UPDATER,
} from './trust-store.ts';
import { expiryOf, parseCertificates } from './x509.ts';

const MAX_BYTES = 1024 * 1024;

async function describeCertificate({ path, ...names }: Installed, context: JobContext): Promise<Certificate> {
  const record = names.source === 'custom' ? await findDeployment(path, context) : undefined;
  const expires_at = await readFile(path)
    .then((bytes) => expiryOf(new X509Certificate(bytes)).toISOString())
    .catch(() => undefined);
  return { ...names, object: record?.object_name ?? '', expires_at };
}

function warnAbout(object: string, certificates: X509Certificate[], context: JobContext): void {
  if (certificates.length > 1) {
    context.warn(
      `${quote(object)} holds several certificates: programs that look in /etc/ssl/certs by hash need one per file`,
    );
  }
  for (const certificate of certificates) {
    const subject = quote(certificate.subject?.replaceAll('\n', ', ') ?? '');
    if (!certificate.ca) context.warn(`${subject} is not a CA certificate`);
    if (expiryOf(certificate) < new Date()) context.warn(`${subject} expired on ${certificate.validTo}`);
  }
}

/** `replace` lets it overwrite another certificate of that name. */
async function trustSteps(name: string, object: string, replace: boolean, context: JobContext): Promise<Step[]> {
  const stored = await loadSource(object, {}, context);
  const certificates = parseCertificates(await readWhole(stored, 'a certificate', MAX_BYTES), object);
  warnAbout(object, certificates, context);
  const source = { ...stored, content: asStreamed(certificates.join('')) };
  const access = { mode: 0o644, owner: 'root', group: 'root' };
  const steps = await deploySteps({ provider: 'certificate', path: certificatePath(name), source, ...access }, context);
  if (changesHost(steps) && !replace) return alreadyExists(`certificate ${name}`, context);
  return changesHost(steps) || !(await isTrusted(name, certificates)) ? thenApply(steps, rebuildStep(name)) : steps;
}

function plan(name: string, steps: Step[]): Plan<{ name: string }> {
  if (changesHost(steps)) requireRoot('change the trusted certificates');
  return { steps, result: { name } };
}

export const certificateProvider: Provider<typeof certificateOperations> = {
  certificate: {
    async list(_, context) {
      await requireTool(UPDATER);
      const installed = await installedCertificates();
      return { certificates: await Promise.all(installed.map((file) => describeCertificate(file, context))) };
    },

    async create({ name, object }, context) {
      await requireTool(UPDATER);
      return plan(name, await trustSteps(name, object, !(await exists(certificatePath(name))), context));
    },

    async update({ name, object }, context) {
      await requireTool(UPDATER);
      if (!(await exists(certificatePath(name))))
        throw new NotFound(`OSAPI has installed no certificate named ${name}`);
      return plan(name, await trustSteps(name, object, true, context));
    },

    async delete({ name }, context) {
      await requireTool(UPDATER);
      const steps = await undeploySteps(certificatePath(name), context);
      if (changesHost(steps) || (await isLinked(name))) return plan(name, thenApply(steps, rebuildStep(name)));
      const other = (await installedCertificates()).find((installed) => installed.name === name);
      if (other) context.warn(`OSAPI did not install ${other.path}, so it stays trusted`);
      return plan(name, steps);
    },
  },
};
