// IP addresses and networks as values, so that two spellings of one compare equal.

export function isSix(address: string): boolean {
  return address.includes(':');
}

/** The kernel's spelling of an address, with or without a prefix length. Other text is left as it is. */
export function canonical(text: string): string {
  const [address = '', ...length] = text.split('/');
  const url = `http://[${address}]`;
  return URL.canParse(url) ? [new URL(url).hostname.slice(1, -1), ...length].join('/') : text;
}

/** The network that a default route leads to. */
export function everywhere(six: boolean): string {
  return six ? '::/0' : '0.0.0.0/0';
}

/** A route's destination with its prefix length, which ip and netplan may leave out. */
export function destinationOf(to: string, six: boolean): string {
  if (to === 'default') return everywhere(six);
  return canonical(to.includes('/') ? to : `${to}/${six ? 128 : 32}`);
}

function bitsOf(address: string): string {
  const binary = (value: number, width: number): string => value.toString(2).padStart(width, '0');
  if (!isSix(address)) return address.replace(/(\d+)\.?/g, (_, octet) => binary(Number(octet), 8));
  const [head = '', tail = ''] = canonical(address)
    .split('::')
    .map((half) => half.replace(/(\w+):?/g, (_, group) => binary(Number.parseInt(group, 16), 16)));
  return head.padEnd(128 - tail.length, '0') + tail;
}

export function hasHostBits(network: string): boolean {
  const [address = '', length] = network.split('/');
  return bitsOf(address).includes('1', Number(length));
}

export function contains(network: string, address: string): boolean {
  const [base = '', length] = network.split('/');
  return isSix(base) === isSix(address) && bitsOf(address).startsWith(bitsOf(base).slice(0, Number(length)));
}
