// Reads and edits the text of an authorized_keys file as sshd reads it. It also validates input, so it runs in a browser.

export interface PublicKey {
  options: string;
  type: string;
  /** The key's bytes, one to a character. */
  blob: string;
  comment: string;
}

/** An Ed25519 key, which is the shortest kind. */
const SHORTEST_BLOB = 51;

const OPTIONS = new Set(
  [
    'agent-forwarding cert-authority command= environment= expiry-time= from= no-agent-forwarding no-port-forwarding',
    'no-pty no-touch-required no-user-rc no-verify-required no-x11-forwarding permitlisten= permitopen= port-forwarding',
    'principals= pty restrict touch-required tunnel= user-rc verify-required x11-forwarding',
  ].flatMap((names) => names.split(' ')),
);

function decode(base64: string): string | undefined {
  try {
    return atob(base64);
  } catch {
    return undefined;
  }
}

/** A key is a row of fields that each start with their length, and the first is its type. */
function typeIn(blob: string): string | undefined {
  const lengthAt = (at: number): number => [0, 1, 2, 3].reduce((sum, n) => sum * 256 + blob.charCodeAt(at + n), 0);
  let end = 0;
  while (end < blob.length) end += 4 + lengthAt(end);
  return end === blob.length && end >= SHORTEST_BLOB ? blob.slice(4, 4 + lengthAt(0)) : undefined;
}

function readKey(text: string, options: string): PublicKey | undefined {
  const [, named = '', base64 = '', comment = ''] = /^[ \t]*([^ \t]+)[ \t]+([^ \t\r\n]+)(.*)$/s.exec(text) ?? [];
  const type = /^rsa-sha2-(256|512)$/.test(named) ? 'ssh-rsa' : named;
  const blob = decode(base64);
  if (!blob || typeIn(blob) !== type) return undefined;
  return { options, type, blob, comment: comment.replace(/^[ \t]+/, '').replace(/\r?\n?$/, '') };
}

/** Options end at the first blank outside double quotes. */
function endOfOptions(text: string): number {
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    if (text.startsWith('\\"', at)) at++;
    else if (text[at] === '"') quoted = !quoted;
    else if (!quoted && (text[at] === ' ' || text[at] === '\t')) return at;
  }
  return text.length;
}

function isRemark(line: string): boolean {
  return /^[ \t]*(#|\r?\n?$)/.test(line);
}

/** Gives `undefined` for a remark, and for a line that holds no whole key. */
export function parseKeyLine(line: string): PublicKey | undefined {
  if (isRemark(line)) return undefined;
  const text = line.replace(/^[ \t]+/, '');
  const end = endOfOptions(text);
  return readKey(text, '') ?? readKey(text.slice(end), text.slice(0, end));
}

/** sshd refuses a key with an option that it does not know, and says so only in its debug log. */
export function hasKnownOptions(line: string): boolean {
  const options = parseKeyLine(line)?.options ?? '';
  const names = options.replace(/="(\\"|\\(?!")|[^"\\])*"/g, '\0').split(',');
  return !options || names.every((name) => !name.includes('=') && OPTIONS.has(name.toLowerCase().replace('\0', '=')));
}

/** Each with its own line end, so that joining them gives the text back. */
function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function parseKeys(text: string): PublicKey[] {
  return linesOf(text).flatMap((line) => parseKeyLine(line) ?? []);
}

export function withoutKeys(text: string, unwanted: (key: PublicKey) => boolean): string {
  const stays = (key?: PublicKey): boolean => !key || !unwanted(key);
  return linesOf(text)
    .filter((line) => stays(parseKeyLine(line)))
    .join('');
}

/** Keeps the remarks and these lines. A line that is not understood goes too, in case a later sshd finds a key in it. */
export function withOnlyLines(text: string, wanted: string[]): string {
  return linesOf(text)
    .filter((line) => isRemark(line) || wanted.includes(line.replace(/\r?\n$/, '')))
    .join('');
}

/** Appends the lines whose keys the text lacks. */
export function withKeys(text: string, lines: string[]): string {
  const present = new Set(parseKeys(text).map(({ blob }) => blob));
  const added = [...new Set(lines)].filter((line) => !present.has(parseKeyLine(line)?.blob ?? ''));
  if (!added.length) return text;
  return `${text}${text && !text.endsWith('\n') ? '\n' : ''}${added.join('\n')}\n`;
}
