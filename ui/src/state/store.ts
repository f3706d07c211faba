// A value outside React that components can follow.
import { useSyncExternalStore } from 'react';

export interface Store<T> {
  get(): T;
  set(value: T): void;
  subscribe(listener: () => void): () => void;
}

export function createStore<T>(initial: T): Store<T> {
  let value = initial;
  const listeners = new Set<() => void>();
  return {
    get: () => value,
    set(next) {
      value = next;
      for (const listener of listeners) listener();
    },
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

/** Kept across reloads, and the same in every tab. The empty text removes it. */
export function createKeptStore(key: string): Store<string> {
  const store = createStore(localStorage.getItem(key) ?? '');
  store.subscribe(() => (store.get() ? localStorage.setItem(key, store.get()) : localStorage.removeItem(key)));
  addEventListener('storage', (event) => event.key === key && store.set(event.newValue ?? ''));
  return store;
}

export function useStore<T>(store: Store<T>): T {
  return useSyncExternalStore(store.subscribe, store.get);
}
