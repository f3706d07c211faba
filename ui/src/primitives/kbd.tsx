import type { ReactNode } from 'react';
import { cn } from './cn.ts';

export const MODIFIER: string = navigator.userAgent.includes('Mac') ? '⌘' : 'Ctrl';

export function Kbd({ className, children }: { className?: string; children: ReactNode }): ReactNode {
  return <kbd className={cn('rounded border bg-sunken px-1 font-sans text-muted text-xs', className)}>{children}</kbd>;
}
