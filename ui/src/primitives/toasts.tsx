import { CircleAlert, CircleCheck, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { createStore, useStore } from '@/state/store.ts';
import { Button } from './button.tsx';
import { cn } from './cn.ts';
import { TEXT } from './tone.ts';

interface Toast {
  text: string;
  tone: 'ok' | 'danger';
}

const SHOWN_MS = { ok: 4000, danger: 15_000 };
const shown = createStore<Toast[]>([]);

function dismiss(toast: Toast): void {
  shown.set(shown.get().filter((other) => other !== toast));
}

export function toast(text: string, tone: Toast['tone'] = 'ok'): void {
  const added = { text, tone };
  shown.set([...shown.get().filter((other) => other.text !== text), added].slice(-3));
  setTimeout(() => dismiss(added), SHOWN_MS[tone]);
}

export function Toasts(): ReactNode {
  return (
    <div
      aria-live="polite"
      className="pointer-events-none fixed inset-x-4 bottom-20 z-50 flex flex-col items-end gap-2"
    >
      {useStore(shown).map((item) => {
        const Icon = item.tone === 'ok' ? CircleCheck : CircleAlert;
        return (
          <div
            key={item.text}
            className="pointer-events-auto flex max-w-md items-start gap-2 rounded-lg border bg-raised py-1.5 pr-1.5 pl-3 shadow-float motion-safe:animate-appear"
          >
            <Icon aria-hidden className={cn('mt-1.5 size-4 shrink-0', TEXT[item.tone])} />
            <p className="wrap-anywhere py-1">{item.text}</p>
            <Button variant="ghost" size="sm" icon={X} label="Dismiss" onClick={() => dismiss(item)} />
          </div>
        );
      })}
    </div>
  );
}
