// Reading from the controller and acting on it, with what every page needs: polling, permissions and errors.
import { ApiError, ConnectionError, type Services } from '@osapi/sdk/index.ts';
import { messageOf } from '@osapi/text/phrases.ts';
import { keepPreviousData, QueryCache, QueryClient, useQuery } from '@tanstack/react-query';
import { useRef } from 'react';
import { toast } from '@/primitives/toasts.tsx';
import { useLacks } from './identity.ts';
import { api, signOut, token } from './session.ts';
import { capitalised } from './wording.ts';

type Name = { [S in keyof Services]: `${S}.${keyof Services[S] & string}` }[keyof Services];
type Method<N> = N extends `${infer S extends keyof Services}.${infer V}` ? Services[S][V & keyof Services[S]] : never;
type Input<N> = Method<N> extends (input: infer I, ...rest: never[]) => unknown ? I & object : never;
export type Reply<N extends Name> = Method<N> extends (...args: never[]) => Promise<infer R> ? R : never;

export interface Remote<T> {
  data?: T;
  error?: Error;
  /** The permission that is missing. Nothing is asked without it. */
  lacking?: string;
  retry(): void;
}

export const POLL_MS = 5000;
const RETRY_MS = 3000;

function endSessionIfRefused(error: unknown): void {
  if (error instanceof ApiError && error.status === 401) signOut(error.message);
}

/** An error that says nothing about the request, only that the controller or its broker is away. */
export function isOutage(error: unknown): boolean {
  return error instanceof ConnectionError || (error instanceof ApiError && [502, 503, 504].includes(error.status));
}

export const queries = new QueryClient({
  queryCache: new QueryCache({ onError: endSessionIfRefused }),
  // A browser that thinks it is offline can still reach a controller on its own network.
  defaultOptions: { queries: { retry: false, networkMode: 'always', staleTime: 1000 } },
});
token.subscribe(() => queries.clear());

interface Options<T> {
  /** Milliseconds between readings, while the tab is in view. */
  every?: number | false | ((reply?: T) => number);
  /** Goes on showing the last input's reply until this one's arrives. */
  keep?: boolean;
  enabled?: boolean;
}

export function useEndpoint<N extends Name>(
  name: N,
  input?: Input<N>,
  options: Options<Reply<N>> = {},
): Remote<Reply<N>> {
  const { every = false, keep, enabled = true } = options;
  const lacking = useLacks()(name);
  const { data, error, errorUpdateCount, refetch } = useQuery({
    queryKey: [name, input],
    queryFn: ({ signal }) => api().call(name, input, { signal }),
    enabled: enabled && !lacking,
    placeholderData: keep ? keepPreviousData : undefined,
    refetchInterval({ state }) {
      if (isOutage(state.error)) return RETRY_MS;
      return typeof every === 'function' ? every(state.data as Reply<N>) : every;
    },
  });
  // The library forgets an error while it tries again, which would make the page flicker.
  const lastError = useRef<Error>(undefined);
  if (error || data || !errorUpdateCount) lastError.current = error ?? undefined;
  return {
    data: lacking ? undefined : (data as Reply<N>),
    error: lastError.current,
    lacking,
    retry: () => void refetch(),
  };
}

export function report(error: unknown): void {
  endSessionIfRefused(error);
  toast(capitalised(messageOf(error)), 'danger');
}

/** Makes a change and refreshes what is shown. A failure is shown too, and gives `undefined`. */
export async function act<N extends Name>(name: N, input: Input<N>): Promise<Reply<N> | undefined> {
  try {
    return (await api().call(name, input)) as Reply<N>;
  } catch (error) {
    report(error);
  } finally {
    // Later, so that a caller can first leave the page of something that it deleted.
    setTimeout(() => void queries.invalidateQueries(), 100);
  }
}
