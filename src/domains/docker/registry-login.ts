// The engine knows nothing of `docker login`: whoever asks for a pull hands over what that command saved.
import { homedir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { readText } from '../../host/platform.ts';
import { tryTool } from '../../host/run.ts';

const HUB = 'https://index.docker.io/v1/';

const savedLogins = z.object({
  auths: z
    .record(z.string(), z.object({ auth: z.string().optional(), identitytoken: z.string().optional() }))
    .nullish(),
  credsStore: z.string().nullish(),
  credHelpers: z.record(z.string(), z.string()).nullish(),
});
const helperReply = z.object({ Username: z.string(), Secret: z.string() });

export type Login = { serveraddress: string } & ({ username: string; password: string } | { identitytoken: string });

/** A parser's own message could quote a password. */
function parse<T>(schema: z.ZodType<T>, json: string, source: string): T {
  try {
    return schema.parse(JSON.parse(json));
  } catch {
    throw new Error(`${source} is not the JSON that Docker writes`);
  }
}

function hostOf(server: string): string | undefined {
  return server.replace(/^https?:\/\//, '').split('/')[0];
}

async function askHelper(name: string, serveraddress: string): Promise<Login | undefined> {
  const program = `docker-credential-${name}`;
  // A helper that is missing, or has no login, must not stand in the way of a public image.
  const finished = await tryTool(program, ['get'], { input: serveraddress }).catch(() => undefined);
  if (finished?.exitCode !== 0) return undefined;
  const { Username: username, Secret: secret } = parse(helperReply, finished.stdout, `the answer of ${program}`);
  return username === '<token>'
    ? { serveraddress, identitytoken: secret }
    : { serveraddress, username, password: secret };
}

export async function loginFor(registry: string): Promise<Login | undefined> {
  const file = join(process.env.DOCKER_CONFIG || join(homedir(), '.docker'), 'config.json');
  const { auths, credsStore, credHelpers } = parse(savedLogins, (await readText(file))?.trim() || '{}', file);
  const serveraddress = /^(index\.)?docker\.io$/.test(registry) ? HUB : registry;
  const entry = <T>(entries?: Record<string, T> | null): T | undefined =>
    Object.entries(entries ?? {}).find(([server]) => hostOf(server) === hostOf(serveraddress))?.[1];

  const helper = entry(credHelpers) ?? credsStore;
  if (helper) return askHelper(helper, serveraddress);
  const { auth = '', identitytoken } = entry(auths) ?? {};
  if (identitytoken) return { serveraddress, identitytoken };
  const [username, ...password] = Buffer.from(auth, 'base64').toString().split(':');
  return username ? { serveraddress, username, password: password.join(':') } : undefined;
}
