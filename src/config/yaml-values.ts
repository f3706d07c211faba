// Parses YAML into values that remember their line. It runs in browsers too.
import {
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseAllDocuments,
  visit,
  type YAMLMap,
} from 'yaml';
import { type Given, refuse, UsageError } from './setting.ts';

const MAX_VALUES = 100_000;
const MAX_DEPTH = 32;
const NO_BREAK_SPACE = '\u00a0';
const PASTED = 'has a no-break space, as text from a web page often does: replace it with a plain one';

/** What each alias stands for. The parser's own lookup walks the whole document every time. */
function aliasTargets(document: Document): Map<unknown, Node | undefined> {
  const anchors = new Map<string, Node>();
  const targets = new Map<unknown, Node | undefined>();
  visit(document, {
    Alias: (_, alias) => void targets.set(alias, anchors.get(alias.source)),
    Value: (_, node) => void (node.anchor && anchors.set(node.anchor, node)),
  });
  return targets;
}

/** The maps that a `<<` key takes entries from, the first of them winning. */
function mergeSources(given: Given): Map<string, Given>[] {
  const sources = Array.isArray(given.value) ? given.value : [given];
  return sources.map(({ value }) => (value instanceof Map ? value : refuse(given, 'must be a map, or a list of maps')));
}

export function parseYaml(source: string, file: string): Given {
  const lineCounter = new LineCounter();
  const options = { schema: 'failsafe', lineCounter, prettyErrors: false, uniqueKeys: false };
  const [document, ...others] = parseAllDocuments(source, options);
  const at = (offset = 0): string => `${file}:${lineCounter.linePos(offset).line || 1}:`;
  if (!document) return { where: `${at()} the file`, value: null };
  const [fault] = [document, ...others].flatMap(({ errors, warnings }) => [...errors, ...warnings]);
  if (fault && source.slice(fault.pos[0]).split('\n', 1)[0]?.includes(NO_BREAK_SPACE)) {
    throw new UsageError(`${at(fault.pos[0])} the line ${PASTED}`);
  }
  // The parser's own messages can quote the line, which may hold a secret.
  if (fault) throw new UsageError(`${at(fault.pos[0])} not valid YAML: ${fault.message.split(/: |\n/)[0]}`);
  const second = others.find(({ contents }) => !isScalar(contents) || contents.value);
  if (second) throw new UsageError(`${at(second.range[0])} a second YAML document starts here: remove the ---`);
  const targets = aliasTargets(document);
  let values = 0;

  function entriesOf(map: YAMLMap, path: string[], where: string): Map<string, Given> {
    const entries = new Map<string, Given>();
    const shared: Map<string, Given>[] = [];
    for (const { key, value } of map.items) {
      if (!isScalar(key)) throw new UsageError(`${where} has a key that is not plain text`);
      const name = String(key.value);
      const inner = convert(value, [...path, name], key.range?.[0]);
      if (name.includes(NO_BREAK_SPACE)) refuse(inner, PASTED);
      if (entries.has(name)) refuse(inner, 'is given twice');
      if (name === '<<') shared.push(...mergeSources(inner));
      else entries.set(name, inner);
    }
    for (const [name, given] of shared.flatMap((source) => [...source]))
      if (!entries.has(name)) entries.set(name, given);
    return entries;
  }

  function convert(raw: unknown, path: string[], offset?: number): Given {
    const where = `${at(offset)} ${path.join('.') || 'the file'}`;
    if (++values > MAX_VALUES || path.length > MAX_DEPTH)
      throw new UsageError(`${at(offset)} the file is nested too deeply`);
    const node = isAlias(raw) ? targets.get(raw) : raw;
    if (isAlias(raw) && !node) throw new UsageError(`${where} starts with *, so it needs quotes`);
    if (isSeq(node)) {
      const start = (item: unknown): number | undefined => (isScalar(item) || isMap(item) ? item.range?.[0] : offset);
      return { where, value: node.items.map((item, index) => convert(item, [...path, String(index)], start(item))) };
    }
    if (isMap(node)) return { where, value: entriesOf(node, path, where) };
    const quoted = isScalar(node) && node.type !== 'PLAIN';
    const value = isScalar(node) ? String(node.value ?? '') : '';
    // YAML takes a password such as &x7 for an anchor on nothing.
    if (isScalar(node) && node.anchor && !quoted && !value)
      throw new UsageError(`${where} starts with &, so it needs quotes`);
    return { where, quoted, value: !quoted && /^(|~|null)$/.test(value) ? null : value };
  }

  return convert(document.contents, []);
}
