const CAPITALS = /\b(id|ip|ipv|dns|ntp|mtu|mac|dhcp|[ugp]id|os|cpu|ssh|ca|fqdn|utc|rtt|rss|sha|url|nats|kv)(?=\d|\b)/g;

/** A name from the API as a label: `search_domains` gives "Search domains", and `interfaceName` "Interface name". */
export function labelOf(name: string): string {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[_.]/g, ' ')
    .toLowerCase();
  return capitalised(words.replace(CAPITALS, (word) => word.toUpperCase()).replaceAll('IPV', 'IPv'));
}

/** The API's errors start in lower case, to follow a program's name. */
export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Any value from the API, on one line. */
export function textOf(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (Array.isArray(value)) return value.map(textOf).join(', ');
  if (typeof value !== 'object' || value === null) return String(value ?? '');
  return Object.entries(value)
    .map(([key, inner]) => `${key}=${textOf(inner)}`)
    .join(' ');
}
