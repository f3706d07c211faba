/** The items whose text holds every word of the search, best first: it starts with the search, or holds it whole. */
export function searchIn<T>(items: readonly T[], search: string, textOf: (item: T) => string): T[] {
  const wanted = search.trim().toLowerCase();
  const words = wanted.split(/\s+/);
  const rank = (text: string): number =>
    [`${text} `.startsWith(`${wanted} `), text.startsWith(wanted), text.includes(wanted)].filter(Boolean).length;
  return items
    .map((item) => ({ item, text: textOf(item).toLowerCase() }))
    .filter(({ text }) => words.every((word) => text.includes(word)))
    .sort((a, b) => rank(b.text) - rank(a.text))
    .map(({ item }) => item);
}
