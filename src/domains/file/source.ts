// Turns a stored object into the content of a file.
import { isUtf8 } from 'node:buffer';
import { asStreamed, readContent, type StreamedContent } from '../../host/file-steps.ts';
import type { JobContext } from '../../host/provider.ts';
import { formatBytes, quote } from '../../text/phrases.ts';
import { MAX_TEXT } from './template/limits.ts';
import { renderTemplate } from './template/render.ts';

export interface Rendering {
  content_type?: 'raw' | 'template';
  vars?: Record<string, unknown>;
}

/** Content, and the object that it was made from. */
export interface Source {
  object_name: string;
  object_sha256: string;
  content: StreamedContent;
}

/** For content that has to be looked at as a whole. `kind` reads "a template". */
export async function readWhole({ object_name, content }: Source, kind: string, limit: number): Promise<Buffer> {
  if (content.size > limit)
    throw new Error(`${quote(object_name)} is too large for ${kind}: over ${formatBytes(limit)}`);
  return readContent(object_name, content);
}

/** A raw object is not fetched until its content is opened. */
export async function loadSource(name: string, rendering: Rendering, context: JobContext): Promise<Source> {
  const object = await context.object(name);
  const source = { object_name: name, object_sha256: object.sha256, content: object };
  const { content_type = object.content_type, vars = {} } = rendering;
  if (content_type === 'raw') {
    if (Object.keys(vars).length) context.warn(`vars are not used: ${quote(name)} is deployed raw, not as a template`);
    return source;
  }
  const bytes = await readWhole(source, 'a template', MAX_TEXT);
  if (!isUtf8(bytes)) throw new Error(`${quote(name)} is not UTF-8 text, so it cannot be a template`);
  const data = { Hostname: context.hostname, Facts: context.facts, Vars: vars };
  return { ...source, content: asStreamed(renderTemplate(bytes.toString(), data, name)) };
}
