// Reads a YAML file into values that remember their line.
import { readFileSync } from 'node:fs';
import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { errorCode } from '../host/errors.ts';
import { decodeText } from '../text/decode.ts';
import { messageOf } from '../text/phrases.ts';
import { type Given, UsageError } from './setting.ts';

const MAX_VALUES = 100_000;
const MAX_DEPTH = 32;
const UNREADABLE: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
};

export function parseYaml(source: string, file: string): Given {
  const lineCounter = new LineCounter();
  const document = parseDocument(source, { schema: 'failsafe', lineCounter, prettyErrors: false, logLevel: 'silent' });
  const at = (offset = 0): string => `${file}:${lineCounter.linePos(offset).line || 1}:`;
  const [fault] = [...document.errors, ...document.warnings];
  // The parser's own messages can quote the line, which may hold a secret.
  if (fault) throw new UsageError(`${at(fault.pos[0])} not valid YAML: ${fault.message.split(/: |\n/)[0]}`);
  let values = 0;

  function convert(raw: unknown, path: string[], offset?: number): Given {
    const where = `${at(offset)} ${path.join('.') || 'the file'}`;
    if (++values > MAX_VALUES || path.length > MAX_DEPTH)
      throw new UsageError(`${at(offset)} the file is nested too deeply`);
    const node = isAlias(raw) ? raw.resolve(document) : raw;
    if (isAlias(raw) && !node) throw new UsageError(`${where} starts with *, so it needs quotes`);
    if (isSeq(node)) {
      const start = (item: unknown): number | undefined => (isScalar(item) || isMap(item) ? item.range?.[0] : offset);
      return { where, value: node.items.map((item, index) => convert(item, [...path, String(index)], start(item))) };
    }
    if (isMap(node)) {
      const entries = new Map<string, Given>();
      for (const { key, value } of node.items) {
        if (!isScalar(key)) throw new UsageError(`${where} has a key that is not plain text`);
        const name = String(key.value);
        const inner = convert(value, [...path, name], key.range?.[0]);
        const merged = name === '<<' && inner.value instanceof Map ? inner.value : undefined;
        if (!merged) entries.set(name, inner);
        for (const [shared, given] of merged ?? []) if (!entries.has(shared)) entries.set(shared, given);
      }
      return { where, value: entries };
    }
    const quoted = isScalar(node) && node.type !== 'PLAIN';
    const value = isScalar(node) ? String(node.value ?? '') : '';
    return { where, quoted, value: !quoted && /^(|~|null)$/.test(value) ? null : value };
  }

  return convert(document.contents, []);
}

export function readYamlFile(file: string): Given {
  let source: string;
  try {
    source = decodeText(readFileSync(file));
  } catch (cause) {
    throw new UsageError(`cannot read ${file}: ${UNREADABLE[errorCode(cause) ?? ''] ?? messageOf(cause)}`, { cause });
  }
  return parseYaml(source, file);
}
