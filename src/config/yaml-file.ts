// Reads a YAML file, in whichever encoding it marks.
import { readFileSync } from 'node:fs';
import { fileProblem } from '../host/errors.ts';
import { decodeText } from '../text/decode.ts';
import { type Given, UsageError } from './setting.ts';
import { parseYaml } from './yaml-values.ts';

export function readYamlFile(file: string): Given {
  let source: string;
  try {
    source = decodeText(readFileSync(file));
  } catch (cause) {
    throw new UsageError(`cannot read ${file}: ${fileProblem(cause)}`, { cause });
  }
  return parseYaml(source, file);
}
