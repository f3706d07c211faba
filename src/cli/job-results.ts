// A job's results, for people: tables, then output, changes, warnings and errors.
import type { Table } from '../catalog/definition.ts';
import { type Grid, gridOf } from '../catalog/grid.ts';
import { manifest } from '../catalog/manifest.ts';
import type { AnyResult, Description, JobReply, PlannedChange } from '../sdk/index.ts';
import { listSome, plural } from '../text/phrases.ts';
import { harmless } from '../text/terminal.ts';
import type { Colors } from './output.ts';
import { measureFor, type Page, pageOf, toned, wrap } from './table-layout.ts';
import { paragraphs, titled } from './tables.ts';

export interface ResultView {
  /** Absent when the job's operation is newer than this program. */
  description?: Description;
  tables: readonly Table[];
  isDryRun?: boolean;
  /** The program's output has been printed already. */
  omitsOutput?: boolean;
}

/** Output up to this long, on one line, goes in the table. */
const CELL_OUTPUT = 45;
const MOST_NAMED = 8;

export function viewOf(operation: string): ResultView {
  const description = manifest.definitions.find(({ name }) => name === operation);
  return { description, tables: description?.commands[0]?.tables ?? [] };
}

function indented(text: string): string {
  return text.replace(/^(?=.)/gm, '  ');
}

function outputOf(result: AnyResult, stream: 'stdout' | 'stderr'): string {
  return harmless(String(result[stream] ?? '').replaceAll('\r\n', '\n')).trimEnd();
}

function gridAcross(table: Table, results: AnyResult[], lead: string[]): Grid {
  const rows = results.flatMap((result) => {
    const [cells = []] = gridOf({ columns: lead }, result).rows;
    return gridOf(table, result).rows.map((row) => [...cells, ...row]);
  });
  const { headers } = gridOf({ columns: [...lead, ...table.columns] }, undefined);
  return { headers, rows, isRecord: !table.rows };
}

/**
 * Hosts that have the same thing to say say it once. Where every host is in one group, the largest need not be spelt out:
 * it is whichever the others leave.
 */
function grouped(results: AnyResult[], textsOf: (result: AnyResult) => string[]): [hosts: string, text: string][] {
  const hosts = new Map<string, string[]>();
  for (const result of results) {
    for (const text of textsOf(result).filter(Boolean)) hosts.set(text, [...(hosts.get(text) ?? []), result.hostname]);
  }
  const [largest] = [...hosts.values()].sort((a, b) => b.length - a.length);
  const isRest = (names: string[]): boolean =>
    names === largest &&
    names.length > MOST_NAMED &&
    results.every((result) => textsOf(result).filter(Boolean).length === 1);
  return [...hosts].map(([text, names]) => [harmless(isRest(names) ? listSome(names, 1) : names.join(', ')), text]);
}

export function coloredDiff(diff: string, colors: Colors): string {
  const paint = (line: string): string => {
    if (/^(--- |\+\+\+ |@@)/.test(line)) return colors.cyan(line);
    if (line.startsWith('+')) return colors.green(line);
    return line.startsWith('-') ? colors.red(line) : line;
  };
  return harmless(diff).replace(/\n$/, '').split('\n').map(paint).join('\n');
}

/** A diff is for deciding, so only a dry run shows it. */
function changesText(changes: PlannedChange[], withDiffs: boolean, colors: Colors): string {
  const lines = changes.flatMap(({ description, diff }) => [
    `* ${harmless(description)}`,
    ...(diff && withDiffs ? [indented(coloredDiff(diff, colors))] : []),
  ]);
  return lines.join('\n');
}

function programText(result: AnyResult, colors: Colors): string {
  const stderr = outputOf(result, 'stderr');
  const parts = [outputOf(result, 'stdout'), stderr && `${colors.dim('stderr:')}\n${stderr}`];
  return [...parts, result.truncated && colors.dim('(cut at the limit)')].filter(Boolean).join('\n');
}

async function tablesText(
  results: AnyResult[],
  tables: readonly Table[],
  view: ResultView,
  page: Page,
): Promise<string[]> {
  const { kind, runsProgram } = view.description ?? {};
  const changed = kind === 'query' || runsProgram ? [] : [view.isDryRun ? 'WOULD CHANGE=changed' : 'changed'];
  // A change that returns only a list still needs a place for its status.
  const all = kind === 'query' || tables.some(({ rows }) => !rows) ? tables : [{ columns: [] }, ...tables];
  const main = all.find(({ rows }) => !rows);
  const texts = all.map((table) => {
    const lead = table === main ? ['hostname', 'status', ...changed] : ['hostname'];
    const shown = table === main ? results : results.filter(({ status }) => status === 'ok');
    return titled(table.title, gridAcross(table, shown, lead), page);
  });
  return Promise.all(texts);
}

export async function renderResults(results: AnyResult[], view: ResultView, page: Page = pageOf()): Promise<string> {
  const { colors, width } = page;
  const { description, isDryRun = false, omitsOutput } = view;
  const runsProgram = Boolean(description?.runsProgram) && !isDryRun;
  const fitsCell = (result: AnyResult): boolean =>
    !result.stderr && outputOf(result, 'stdout').length <= CELL_OUTPUT && !outputOf(result, 'stdout').includes('\n');
  const inTable = !omitsOutput && results.every(fitsCell);
  const programTable = { columns: ['EXIT=exit_code', ...(inTable ? ['stdout'] : [])] };
  const tables = runsProgram ? [programTable] : view.tables;

  const measure = await measureFor(results.flatMap(({ error, warnings = [] }) => [error, ...warnings]));
  const prose = (text: string, margin = 0): string =>
    wrap(harmless(text), Math.max(20, width - margin), measure).join('\n');
  const section = (label: string, textsOf: (result: AnyResult) => string[], of = results): string[] =>
    grouped(of, textsOf).map(([hosts, text]) => `${colors.bold(prose(`${label} ${hosts}:`))}\n${indented(text)}`);
  const having = (status: AnyResult['status']): AnyResult[] => results.filter((result) => result.status === status);
  const ran = results.filter(({ stdout }) => stdout !== undefined);
  const isEmpty = (result: AnyResult): boolean => tables.every((table) => !gridOf(table, result).rows.length);
  const empty = description?.kind === 'query' ? having('ok').filter(isEmpty) : [];

  return paragraphs([
    ...(await tablesText(results, tables, view, page)),
    empty.length ? prose(`None on ${empty.map(({ hostname }) => hostname).join(', ')}.`) : '',
    ...(runsProgram && !inTable && !omitsOutput
      ? section('Output of', (result) => [programText(result, colors)], ran)
      : []),
    ...(runsProgram
      ? []
      : section(isDryRun ? 'Planned on' : 'Steps on', ({ changes = [] }) => [changesText(changes, isDryRun, colors)])),
    ...section('Warning from', ({ warnings = [] }) => warnings.map((warning) => colors.yellow(prose(warning, 2)))),
    ...section('Skipped on', ({ error }) => [prose(error || 'no reason given', 2)], having('skipped')),
    ...section('Failed on', ({ error }) => [colors.red(prose(error || 'no reason given', 2))], having('failed')),
  ]);
}

/** Closes a run on several hosts, and any dry run. */
export function summaryOf(
  { job_id, results }: JobReply<AnyResult>,
  { description, isDryRun }: ResultView,
  colors: Colors,
): string {
  const changes = description?.kind !== 'query';
  const dryRun = isDryRun && changes ? 'This was a dry run: nothing was changed.' : '';
  if (results.length < 2) return dryRun;
  const counts = (['ok', 'failed', 'skipped'] as const).flatMap((status) => {
    const { length } = results.filter((result) => result.status === status);
    return length ? [`${length} ${toned(status, colors)}`] : [];
  });
  const { length: changed } = results.filter((result) => result.changed);
  const effect = changes && !description?.runsProgram ? `; ${changed} ${isDryRun ? 'would change' : 'changed'}` : '';
  const tally = `${plural(results.length, 'host')}: ${counts.join(', ')}${effect}`;
  return [colors.dim(`Job ${job_id}`), dryRun, tally].filter(Boolean).join('\n');
}
