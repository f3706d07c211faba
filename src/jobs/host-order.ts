/** The order of results, which is the same in every locale. */
export function byHostname(a: { hostname: string }, b: { hostname: string }): number {
  return Number(a.hostname > b.hostname) - Number(a.hostname < b.hostname);
}
