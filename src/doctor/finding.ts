// What `osapi doctor` reports.
import { formatDuration } from '../text/duration.ts';

export interface Finding {
  status: 'ok' | 'warning' | 'failed';
  detail: string;
  /** How to mend it, where `detail` does not say. */
  advice?: string;
}

/** How long any one server may take to answer. */
export const PATIENCE_MS = 10_000;
export const START = 'start it: systemctl start osapi, or osapi start';
const SOON_MS = 14 * 24 * 3600 * 1000;

export function ok(detail: string): Finding {
  return { status: 'ok', detail };
}

export function warning(detail: string, advice?: string): Finding {
  return { status: 'warning', detail, advice };
}

export function failed(detail: string, advice?: string): Finding {
  return { status: 'failed', detail, advice };
}

export function expiry(what: string, end: number, advice: string): Finding {
  const left = end - Date.now();
  if (left <= 0) return failed(`${what} has expired`, advice);
  const detail = `${what} expires in ${formatDuration(left)}`;
  return left < SOON_MS ? warning(detail, advice) : ok(detail);
}
