import { z } from 'zod';
import { timestamp } from '../../catalog/fields.ts';
import { parseDuration } from '../../text/duration.ts';

const LOCAL_TIME = /^(\d{4}-\d\d-\d\d)(?:[ T]((?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d)?))?$/;
const WORDS = /^(today|yesterday|\d{1,3} (second|minute|hour|day|week)s? ago)$/;

/** The moment as journalctl spells it, or `undefined` when the text is none. The host judges a time with no zone. */
export function journalTime(text: string, now: number = Date.now()): string | undefined {
  if (WORDS.test(text)) return text;
  const [, date = '', time = '00:00'] = LOCAL_TIME.exec(text) ?? [];
  if (z.iso.date().safeParse(date).success) return date < '1970-01-02' ? '@0' : `${date} ${time}`;
  const ago = parseDuration(text);
  if (ago === undefined && !timestamp.safeParse(text).success) return undefined;
  // Older versions of journalctl read neither RFC 3339 nor every duration.
  return `@${Math.max(0, ago === undefined ? Date.parse(text) : now - ago) / 1000}`;
}
