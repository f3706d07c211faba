const UNITS: Record<string, number> = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };
const PART = /(\d+(?:\.\d+)?)(ms|[dhms])/g;
const WHOLE = /^(?:\d{1,12}(?:\.\d{1,9})?(?:ms|[dhms])){1,5}$/;
/** About what fits the broker's 64 bits of nanoseconds. */
const LONGEST_MS = 100_000 * 86_400_000;

export const DURATION_HINT = 'a duration such as 30s, 1h30m or 7d';

/** Milliseconds, or `undefined` when the text is not a duration. */
export function parseDuration(text: string): number | undefined {
  if (text === '0') return 0;
  if (!WHOLE.test(text)) return undefined;
  let total = 0;
  for (const [, amount, unit = ''] of text.matchAll(PART)) total += Number(amount) * (UNITS[unit] ?? 0);
  return total <= LONGEST_MS ? Math.round(total) : undefined;
}

/** `450ms`, `2.5s`, `1h30m`: the two largest units. */
export function formatDuration(ms: number): string {
  if (Math.round(ms) < 1000) return `${Math.max(0, Math.round(ms))}ms`;
  if (ms < 10_000) return `${Number((ms / 1000).toFixed(1))}s`;
  let left = Math.round(ms / 1000) * 1000;
  const parts = Object.entries(UNITS).map(([unit, size]) => {
    const amount = Math.floor(left / size);
    left -= amount * size;
    return amount ? `${amount}${unit}` : '';
  });
  const first = parts.findIndex(Boolean);
  return parts.slice(first, first + 2).join('');
}
