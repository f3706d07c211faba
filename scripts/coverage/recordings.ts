// Reads what record.cjs noted, and follows the source maps back to src/.
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { eachMapping, TraceMap } from '@jridgewell/trace-mapping';

/** A function, then the blocks in it. A span overrules those around it, which come before it. */
type Spans = [start: number, end: number, ran: 0 | 1][];

function recordingsIn(folder: string): Map<string, Spans[]> {
  const lines = new Set<string>();
  for (const name of readdirSync(folder).filter((name) => name.endsWith('.jsonl'))) {
    // A process that was killed may have left half a line.
    for (const line of readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1)) lines.add(line);
  }
  const chunks = new Map<string, Spans[]>();
  for (const line of lines) {
    const [chunk, spans]: [string, Spans] = JSON.parse(line);
    if (!chunks.has(chunk)) chunks.set(chunk, []);
    chunks.get(chunk)?.push(spans);
  }
  return chunks;
}

/** For each character of a chunk, whether it ran in any recording of the innermost function around it. */
function paint(length: number, recordings: Spans[]): Uint8Array {
  const [ran, once] = [new Uint8Array(length), new Uint8Array(length)];
  const functions = recordings.map((spans) => ({ start: spans[0]?.[0] ?? 0, end: spans[0]?.[1] ?? 0, spans }));
  functions.sort((a, b) => a.start - b.start || b.end - a.end);
  for (const [index, { start, end, spans }] of functions.entries()) {
    const before = functions[index - 1];
    if (before?.start !== start || before.end !== end) ran.fill(0, start, end);
    for (const [from, to, value] of spans) once.fill(value, from, to);
    for (let at = start; at < end; at++) if (once[at]) ran[at] = 1;
  }
  return ran;
}

/** Whether the code at a place in a source file ran, by `path:line` and then by column. */
export function recordedPlaces(folder: string, dist: string): Map<string, Map<number, boolean>> {
  const places = new Map<string, Map<number, boolean>>();
  for (const [chunk, recordings] of recordingsIn(folder)) {
    const code = readFileSync(join(dist, chunk), 'utf8');
    const ran = paint(code.length, recordings);
    const lineStarts = [0, ...[...code.matchAll(/\n/g)].map(({ index }) => index + 1)];
    eachMapping(new TraceMap(readFileSync(join(dist, `${chunk}.map`), 'utf8')), (mapping) => {
      if (!mapping.source?.startsWith('../src/')) return;
      const line = `${resolve(dist, mapping.source)}:${mapping.originalLine}`;
      const columns = places.get(line) ?? new Map<number, boolean>();
      const hit = ran[(lineStarts[mapping.generatedLine - 1] ?? 0) + mapping.generatedColumn] === 1;
      // A place that maps twice counts only if both ran.
      places.set(line, columns.set(mapping.originalColumn, hit && columns.get(mapping.originalColumn) !== false));
    });
  }
  return places;
}
