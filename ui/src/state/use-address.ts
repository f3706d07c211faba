import { useSearchParams } from 'react-router';

/** Filters and pages live in the address, so that a view can be reloaded and shared. The empty text removes one. */
export function useAddress(): [URLSearchParams, (changes: Record<string, string>) => void] {
  const [params, setParams] = useSearchParams();
  const change = (changes: Record<string, string>): void => {
    const merged = Object.entries({ ...Object.fromEntries(new URLSearchParams(location.search)), ...changes });
    setParams(
      merged.filter(([, value]) => value),
      { replace: true },
    );
  };
  return [params, change];
}

export function offsetIn(params: URLSearchParams): number {
  return Number(/^\d{1,9}$/.exec(params.get('offset') ?? '') ?? 0);
}
