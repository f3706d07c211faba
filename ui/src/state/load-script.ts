import { api } from './session.ts';

const RETRY_MS = 1000;

function controllerAnswers(): Promise<boolean> {
  return api()
    .health.liveness()
    .then(Boolean, () => false);
}

/** A browser never fetches a failed script again, so after an outage only a reload brings it. */
export async function loadScript<T>(load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if (await controllerAnswers()) throw error;
    while (!(await controllerAnswers())) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    location.reload();
    return new Promise(() => {});
  }
}
