// Reads a secret from stdin, so that it shows in neither the process list nor the shell's history.
import { createInterface } from 'node:readline/promises';
import { text } from 'node:stream/consumers';
import { UsageError } from '../config/setting.ts';

async function ask(flag: string): Promise<string> {
  // With no output stream, nothing that is typed is echoed.
  const terminal = createInterface({ input: process.stdin, terminal: true });
  process.stderr.write(`${flag.replace(/^-+/, '')}: `);
  try {
    for await (const line of terminal) return line;
    return '';
  } finally {
    terminal.close();
    process.stderr.write('\n');
  }
}

export async function readSecret(flag: string): Promise<string> {
  const secret = process.stdin.isTTY ? await ask(flag) : (await text(process.stdin)).replace(/\r?\n$/, '');
  if (!secret) throw new UsageError(`${flag} is -, but there was nothing on stdin`);
  return secret;
}
