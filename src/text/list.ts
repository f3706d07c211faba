/**
 * Splits a comma-separated list. An item that starts with a double quote runs to its closing quote, and
 * `""` inside it is one quote. Anywhere else a quote is an ordinary character, though a pair protects a comma.
 */
export function splitList(text: string): string[] {
  if (text === '') return [];
  const items: string[] = [];
  let start = 0;
  let quoted = false;
  for (let at = 0; at <= text.length; at++) {
    if (text[at] === '"') quoted = !quoted && text.includes('"', at + 1);
    if (at < text.length && (text[at] !== ',' || quoted)) continue;
    const item = text.slice(start, at);
    items.push(/^"(?:[^"]|"")*"$/.test(item) ? item.slice(1, -1).replaceAll('""', '"') : item);
    start = at + 1;
  }
  return items;
}
