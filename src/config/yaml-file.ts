// Reads a YAML file, in whichever encoding it marks.
import { readFileSync } from 'node:fs';
import { errorCode } from '../host/errors.ts';
import { decodeText } from '../text/decode.ts';
import { messageOf } from '../text/phrases.ts';
import { type Given, UsageError } from './setting.ts';
import { parseYaml } from './yaml-values.ts';

const UNREADABLE: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
};

export function readYamlFile(file: string): Given {
  let source: string;
  try {
    source = decodeText(readFileSync(file));
  } catch (cause) {
    throw new UsageError(`cannot read ${file}: ${UNREADABLE[errorCode(cause) ?? ''] ?? messageOf(cause)}`, { cause });
  }
  return parseYaml(source, file);
}
