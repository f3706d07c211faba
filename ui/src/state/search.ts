/** The items whose text holds every word of the search, those that start with it first. */
export function searchIn<T>(items: readonly T[], search: string, textOf: (item: T) => string): T[] {
  const wanted = search.trim().toLowerCase();
  const words = wanted.split(/\s+/);
  return items
    .map((item) => ({ item, text: textOf(item).toLowerCase() }))
    .filter(({ text }) => words.every((word) => text.includes(word)))
    .sort((a, b) => Number(b.text.startsWith(wanted)) - Number(a.text.startsWith(wanted)))
    .map(({ item }) => item);
}
