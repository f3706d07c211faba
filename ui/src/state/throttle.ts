const INTERVAL_MS = 100;

/** Calls `show` soon, and once for any number of calls meanwhile: a thousand hosts must not mean a thousand renders. */
export function throttled(show: () => void): () => void {
  let due = false;
  return () => {
    if (due) return;
    due = true;
    setTimeout(() => {
      due = false;
      show();
    }, INTERVAL_MS);
  };
}
