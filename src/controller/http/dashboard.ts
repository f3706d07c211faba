// Serves the dashboard, and the API reference, on the API's port.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join, relative } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Config } from '../../config/schema.ts';
import { Refusal } from '../refusal.ts';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "font-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

/** The API's own paths never fall back to the page. */
const RESERVED = /^(api|health)(\/|$)/;

/** The built files, by names such as `index.html` and `assets/index-1a2b.js`. Empty in a build without them. */
function readFiles(): Map<string, Buffer> {
  const sea = process.getBuiltinModule('node:sea');
  if (sea.isSea()) {
    // The executable's Node is newer than these types.
    const keys = (sea as typeof sea & { getAssetKeys(): string[] })
      .getAssetKeys()
      .filter((key) => key.startsWith('ui/'));
    return new Map(keys.map((key) => [relative('ui', key), Buffer.from(sea.getAsset(key))]));
  }
  const folder = join(import.meta.dirname, 'ui');
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return new Map(paths.map((path) => [relative(folder, path), readFileSync(path)]));
}

/** Whatever its routes do not answer goes to `reply.callNotFound()`, which gives the API's 404. */
export async function addDashboard(app: FastifyInstance, config: Config): Promise<void> {
  if (!config.controller.ui.enabled) return;
  // Read once: an upgrade on disk must not put a new page in front of the old API.
  const files = readFiles();
  const compressed = new Map<string, Promise<Buffer>>();

  async function send(name: string, reply: FastifyReply): Promise<Buffer> {
    const content = files.get(name);
    if (!content) throw new Refusal(404, files.size ? 'the dashboard has no such file' : 'this build has no dashboard');
    const type = TYPES[extname(name)] ?? 'application/octet-stream';
    reply.headers({
      'content-type': type,
      'content-security-policy': POLICY,
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'no-referrer',
      // An asset's name holds the hash of its content.
      'cache-control': name.startsWith('assets/') ? 'public, max-age=31536000, immutable' : 'no-cache',
      vary: [reply.getHeader('vary'), 'accept-encoding'].filter(Boolean).join(', '),
    });
    const takesGzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(String(reply.request.headers['accept-encoding']));
    if (!takesGzip || !type.startsWith('text/')) return content;
    const smaller = compressed.get(name) ?? promisify(gzip)(content, { level: 9 });
    compressed.set(name, smaller);
    reply.header('content-encoding', 'gzip');
    return smaller;
  }

  for (const path of ['/api/docs', '/api/docs/']) app.get(path, (_, reply) => send('reference.html', reply));
  app.get<{ Params: { '*': string } }>('/*', ({ params: { '*': name } }, reply) =>
    RESERVED.test(name) ? reply.callNotFound() : send(name.startsWith('assets/') ? name : 'index.html', reply),
  );
}
