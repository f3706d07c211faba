import { createKeptStore } from './store.ts';

/** `light`, `dark`, or empty to follow the system. */
export const theme = createKeptStore('osapi.theme');

export function followTheme(): void {
  const show = (): void => document.documentElement.setAttribute('data-theme', theme.get());
  theme.subscribe(show);
  show();
}
