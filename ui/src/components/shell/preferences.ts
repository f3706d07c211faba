import { LogOut, Monitor, Moon, Sun } from 'lucide-react';
import type { MenuItem } from '@/primitives/dropdown.tsx';
import { signOut } from '@/state/session.ts';
import { theme } from '@/state/theme.ts';

export const PREFERENCES: MenuItem[] = [
  { label: 'Light theme', icon: Sun, onSelect: () => theme.set('light') },
  { label: 'Dark theme', icon: Moon, onSelect: () => theme.set('dark') },
  { label: 'System theme', icon: Monitor, onSelect: () => theme.set('') },
  { label: 'Sign out', icon: LogOut, onSelect: () => signOut() },
];
