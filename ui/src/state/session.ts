// Who is signed in, and the client that acts for them.
import { Client } from '@osapi/sdk/index.ts';
import { createKeptStore, createStore } from './store.ts';

export const token = createKeptStore('osapi.token');
/** Why the last session ended, if the user did not end it. */
export const signOutReason = createStore('');

export function clientFor(bearer?: string): Client {
  return new Client({ url: location.origin, token: bearer });
}

export function api(): Client {
  return clientFor(token.get());
}

export function signOut(reason = ''): void {
  signOutReason.set(reason);
  token.set('');
}

/** Signs in from a `#token=` link, and takes the token out of the address and the tab's history. */
export function takeTokenFromLink(): void {
  const given = new URLSearchParams(location.hash.slice(1)).get('token');
  if (given === null) return;
  history.replaceState(history.state, '', location.pathname + location.search);
  if (/^[\w.-]+$/.test(given)) token.set(given);
  else signOutReason.set('the link holds no valid token');
}
