// What a colour means, the same in every badge, dot and bar.
export type Tone = 'neutral' | 'accent' | 'ok' | 'warn' | 'danger';

export const TEXT: Record<Tone, string> = {
  neutral: 'text-muted',
  accent: 'text-accent',
  ok: 'text-ok',
  warn: 'text-warn',
  danger: 'text-danger',
};

export const SOFT: Record<Tone, string> = {
  neutral: 'bg-hover text-muted',
  accent: 'bg-accent-soft text-accent',
  ok: 'bg-ok-soft text-ok',
  warn: 'bg-warn-soft text-warn',
  danger: 'bg-danger-soft text-danger',
};

export const MARK: Record<Tone, string> = {
  neutral: 'bg-line-strong',
  accent: 'bg-action',
  ok: 'bg-ok-mark',
  warn: 'bg-warn-mark',
  danger: 'bg-danger-mark',
};
