// Lays text out in columns that fit the terminal.
import type { Grid } from '../catalog/grid.ts';
import { harmless } from '../text/terminal.ts';
import { type Colors, colorsOf, isTerminal } from './output.ts';

export interface Page {
  /** Infinite in a pipe. */
  width: number;
  colors: Colors;
}

type Measure = (text: string) => number;

const GAP = 2;
const USUAL_WIDTH = 80;
/** Text is not wrapped narrower than this. */
const NARROWEST = 12;
/** A word up to this long is broken only as a last resort. */
const LONGEST_WORD = 24;
/** Times, and what is copied from a table into the next command, must stay in one piece. */
const IDENTIFIER = /^([\da-f-]{32,36}|SHA256:\S+|[\d-]{10} [\d:]{8})$/;
const STATUS = /^(STATUS|STATE|SYNC)$/;
const TONES: [RegExp, 'green' | 'red' | 'yellow'][] = [
  [/^(ok|Ready|completed|active|running|in-sync)$/, 'green'],
  [/^(failed|error|NotReady|Unreachable|partial_failure|degraded)$/, 'red'],
  [/^(skipped|Draining|Cordoned|Pending|drifted|missing)$/, 'yellow'],
];

export function pageOf(stream: NodeJS.WriteStream = process.stdout): Page {
  const width = isTerminal(stream) ? stream.columns || USUAL_WIDTH : Number.POSITIVE_INFINITY;
  return { width, colors: colorsOf(stream) };
}

export function toned(word: string, colors: Colors): string {
  const tone = TONES.find(([pattern]) => pattern.test(word))?.[1];
  return tone ? colors[tone](word) : word;
}

/** string-width takes longer to load than the rest of the CLI, so plain ASCII does without it. */
export async function measureFor(texts: string[]): Promise<Measure> {
  return texts.some((text) => /[^ -~\n]/.test(text)) ? (await import('string-width')).default : (text) => text.length;
}

/** Breaks at spaces, then after punctuation or before a capital, then anywhere. */
export function wrap(text: string, width: number, measure: Measure): string[] {
  const split = (piece: string, ...[pattern, ...finer]: RegExp[]): string[] =>
    pattern && measure(piece.trimEnd()) > width
      ? piece.split(pattern).flatMap((part) => split(part, ...finer))
      : [piece];
  return text.split('\n').flatMap((paragraph) => {
    const lines: string[] = [];
    let line = '';
    for (const piece of split(paragraph, /(?<= )(?! )/, /(?<=[.,/_-])|(?<=[a-z])(?=[A-Z])/, /(?!\p{M})/u)) {
      if (line && measure(line + piece.trimEnd()) > width) {
        lines.push(line.trimEnd());
        line = '';
      }
      line += piece;
    }
    return [...lines, line.trimEnd()];
  });
}

function widest(texts: string[], measure: Measure): number {
  return texts.flatMap((text) => text.split('\n')).reduce((most, line) => Math.max(most, measure(line)), 0);
}

function span(widths: number[]): number {
  return widths.reduce((sum, width) => sum + width + GAP, -GAP);
}

/** `web-01.example.com` becomes `web-01.*`, which as a target still reaches it, unless another name starts alike. */
function withoutDomains(names: string[]): string[] {
  const short = (name: string): string => name.replace(/\..{2,}/, '.*');
  const owners = new Map<string, Set<string>>();
  for (const name of names) owners.set(short(name), (owners.get(short(name)) ?? new Set()).add(name));
  return names.map((name) => (owners.get(short(name))?.size === 1 && !/^\d+\./.test(name) ? short(name) : name));
}

/** Narrows the widest column, again and again. Gives nothing when the table cannot fit. */
function fit(columns: string[][], natural: number[], room: number): number[] | undefined {
  const floorsFor = (longestWord: number): number[] =>
    columns.map(([header = '', ...cells], index) => {
      const isWhole = STATUS.test(header) || cells.some((cell) => IDENTIFIER.test(cell));
      const word = Math.min(
        longestWord,
        widest(
          cells.flatMap((cell) => cell.split(' ')),
          ({ length }) => length,
        ),
      );
      return Math.min(natural[index] ?? 0, isWhole ? room : Math.max(NARROWEST, header.length, word));
    });
  const floors = [LONGEST_WORD, 0].map(floorsFor).find((each) => span(each) <= room);
  if (!floors) return undefined;
  const widths = natural.map((width) => Math.min(width, room));
  while (span(widths) > room) {
    const yielding = widths.map((width, index) => (width > (floors[index] ?? 0) ? width : 0));
    const most = Math.max(...yielding);
    widths[yielding.lastIndexOf(most)] = most - 1;
  }
  return widths;
}

function rowLines(
  cells: string[],
  widths: number[],
  measure: Measure,
  paint: (text: string, column: number) => string,
): string[] {
  const wrapped = widths.map((width, column) => wrap(cells[column] ?? '', width, measure));
  return Array.from({ length: Math.max(...wrapped.map((lines) => lines.length)) }, (_, at) => {
    const parts = wrapped.map(({ [at]: text = '' }, column) => {
      const padding = column < widths.length - 1 ? Math.max(0, (widths[column] ?? 0) - measure(text)) + GAP : 0;
      return (text && paint(text, column)) + ' '.repeat(padding);
    });
    return parts.join('').trimEnd();
  });
}

/** Leaves out the columns that are empty in every row. */
export async function layOut(grid: Grid, { width, colors }: Page = pageOf()): Promise<string> {
  const clean = (cell = ''): string => harmless(cell.replaceAll('\r\n', '\n')).replaceAll('\t', '  ').trimEnd();
  const columns = grid.headers
    .map((header, index) => [header, ...grid.rows.map((row) => clean(row[index]))])
    .filter((column) => column.findLastIndex(Boolean) > 0);
  if (!columns.length) return '';
  const measure = await measureFor(columns.flat());
  const names = columns.findIndex(([header]) => header === 'HOSTNAME');
  if (names >= 0 && grid.rows.length > 1 && span(columns.map((column) => widest(column, measure))) > width)
    columns[names] = withoutDomains(columns[names] ?? []);
  const headers = columns.map(([header = '']) => header);
  const rows = grid.rows.map((_, at) => columns.map((column) => column[at + 1] ?? ''));
  const tint = (text: string, header = ''): string => (STATUS.test(header) ? toned(text, colors) : text);

  const natural = columns.map((column) => widest(column, measure));
  const room = grid.isRecord && rows.length === 1 && !Number.isFinite(width) ? USUAL_WIDTH : width;
  const across = (count: number): string | undefined => {
    const widths = fit(columns.slice(0, count), natural.slice(0, count), room);
    if (!widths) return undefined;
    const body = rows.flatMap((row) => rowLines(row, widths, measure, (text, column) => tint(text, headers[column])));
    return [...rowLines(headers, widths, measure, colors.bold), ...body].join('\n');
  };
  if (rows.length > 1 || span(natural) <= room) {
    const whole = across(columns.length);
    if (whole) return whole;
    // A list reads better without its last column than as a record for each row.
    const most = columns.length > 3 && across(columns.length - 1);
    if (most) return `${most}\n${colors.dim(`${headers.at(-1)} does not fit: widen the terminal, or use --json`)}`;
  }
  const labelWidth = widest(headers, measure);
  const pair = [labelWidth, Math.max(NARROWEST, width - labelWidth - GAP)];
  const field = (header: string, cell: string): string[] =>
    cell
      ? rowLines([header, cell], pair, measure, (text, column) => (column ? tint(text, header) : colors.bold(text)))
      : [];
  return rows.map((row) => headers.flatMap((header, at) => field(header, row[at] ?? '')).join('\n')).join('\n\n');
}
