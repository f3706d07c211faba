// Field schemas that several domains share. A message completes the sentence "<field> ...".
import { z } from 'zod';
import { DURATION_HINT, parseDuration } from '../text/duration.ts';

/** Any text that a program can take as an argument. */
export const text = z.string().refine((value) => !value.includes('\0'), 'must not contain a NUL character');

/** Text that cannot become a second line of a file. */
export const line = z
  .string()
  .refine((value) => !/\p{Cc}/u.test(value), 'must be one line, with no control characters');

export const absolutePath = line
  .max(4095)
  .startsWith('/', 'must be an absolute path')
  .refine(
    (path) => path === '/' || !/\/(\.{0,2})(\/|$)/.test(path),
    'must be a plain path, with no "..", ".", doubled or final slash',
  );

/** The dashboard offers the stored objects for a field with this `picker`. */
export const objectName = z
  .string()
  .max(255)
  .regex(/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+@= -]*$/u, 'must start with a letter or digit, and hold no slash')
  .meta({ picker: 'object', description: 'Name of an object in the store' });

export const contentType = z.enum(['raw', 'template']);

export const bytes = z.int().meta({ unit: 'bytes' });

export const timestamp = z.iso.datetime({ offset: true });

export const duration = z.string().refine((value) => Boolean(parseDuration(value)), `must be ${DURATION_HINT}`);

export const message = z.string();

export const labels = z.record(z.string(), z.string());

export const anyObject = z.record(z.string(), z.unknown());

export function paging(limit: number): { limit: z.ZodDefault<z.ZodInt>; offset: z.ZodDefault<z.ZodInt> } {
  return {
    limit: z.int().min(1).max(100).default(limit).describe('How many to show'),
    offset: z.int().min(0).default(0).describe('How many of the newest to pass over'),
  };
}
