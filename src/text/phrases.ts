// Pieces of the sentences that errors and summaries are made of.
import { distance } from 'fastest-levenshtein';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** A user's text inside a sentence: quoted, on one line, and not endless. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 100 ? `${text.slice(0, 100)}...` : text);
}

export function listSome(items: readonly string[], most = 5): string {
  const rest = items.length - most;
  return items.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** The candidates in order of likeness to the word, leaving out those more than `reach` edits away. */
export function nearest(word: string, candidates: Iterable<string>, reach = Math.max(2, word.length / 3)): string[] {
  const wanted = word.slice(0, 200).toLowerCase();
  return [...new Set(candidates)]
    .map((candidate) => ({ candidate, edits: distance(wanted, candidate.toLowerCase()) }))
    .filter(({ edits }) => edits <= reach)
    .sort((a, b) => a.edits - b.edits || (a.candidate < b.candidate ? -1 : 1))
    .map(({ candidate }) => candidate);
}

/** ` (did you mean x?)`, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>, most = 1): string {
  const near = nearest(word, candidates).slice(0, most);
  return near.length ? ` (did you mean ${near.join(' or ')}?)` : '';
}

export function formatBytes(bytes: number): string {
  // What would round to 1024 of one unit is 1 of the next.
  const power = Math.min(5, Math.floor(Math.log2(Math.max(1, bytes * (1024 / 1023.95))) / 10));
  return power ? `${Number((bytes / 1024 ** power).toFixed(1))} ${'KMGTP'[power - 1]}iB` : `${bytes} B`;
}
