// Checks a schedule before cron sees it, because cron answers a bad one by ignoring the whole file.
const SHORTHANDS = ['@reboot', '@hourly', '@daily', '@midnight', '@weekly', '@monthly', '@yearly', '@annually'];

interface Field {
  label: string;
  low: number;
  high: number;
  /** From `low` on. */
  names?: string[];
}

const FIELDS: Field[] = [
  { label: 'minute', low: 0, high: 59 },
  { label: 'hour', low: 0, high: 23 },
  { label: 'day of the month', low: 1, high: 31 },
  { label: 'month', low: 1, high: 12, names: 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ') },
  { label: 'day of the week', low: 0, high: 7, names: 'sun mon tue wed thu fri sat'.split(' ') },
];

function numberOf(word: string, { low, names = [] }: Field): number {
  return /^\d{1,2}$/.test(word) ? Number(word) : low + names.indexOf(word.toLowerCase());
}

function isValid(item: string, field: Field): boolean {
  const [matched, single, from = single, to = single, step = '1'] =
    /^(?:(\w+)|(?:\*|(\w+)-(\w+))(?:\/(\d{1,2}))?)$/.exec(item) ?? [];
  const first = from ? numberOf(from, field) : field.low;
  const last = to ? numberOf(to, field) : field.high;
  const stepFits = Number(step) >= 1 && Number(step) <= field.high - field.low + 1;
  return Boolean(matched) && field.low <= first && first <= last && last <= field.high && stepFits;
}

export function scheduleWords(schedule: string): string[] {
  return schedule.split(/[ \t]+/).filter(Boolean);
}

/** What is wrong with it, as the end of the sentence "schedule ...". */
export function scheduleFault(schedule: string): string | undefined {
  const words = scheduleWords(schedule);
  if (SHORTHANDS.includes(words.join(' '))) return undefined;
  if (words.length !== FIELDS.length) {
    return `must be five fields (minute hour day month weekday) or one of ${SHORTHANDS.join(', ')}`;
  }
  for (const [index, field] of FIELDS.entries()) {
    const bad = words[index]?.split(',').find((item) => !isValid(item, field));
    if (bad === undefined) continue;
    const forms = `*, a number from ${field.low} to ${field.high}, a rising range, or * or a range with /step`;
    return `has ${JSON.stringify(bad)} as its ${field.label}, which must be ${forms}`;
  }
  return undefined;
}
