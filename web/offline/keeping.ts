/**
 * The page's half of reading offline. The worker keeps whatever passes through it; here it is sent
 * what it missed on a first visit, and then, one at a time, the outputs that nobody has scrolled to.
 */

/** How long the first screen has the connection to itself. */
const PAUSE_MS = 3000;

const waiting = new Set<() => Promise<unknown>>();
let isKeeping = false;
let isBusy = false;

const pause = () => new Promise((resolve) => setTimeout(resolve, PAUSE_MS));

async function drain(): Promise<void> {
  if (isKeeping && !isBusy) {
    isBusy = true;
    await pause();
    for (const fetchOne of waiting) {
      waiting.delete(fetchOne);
      await fetchOne().catch(() => {});
    }
    isBusy = false;
  }
}

/** Has something fetched when the page is idle. The function that it gives calls that off. */
export function keepOffline(fetchOne: () => Promise<unknown>): () => void {
  waiting.add(fetchOne);
  drain();
  return () => waiting.delete(fetchOne);
}

/** A browser allows a worker only over HTTPS, or from the same machine. */
export async function startKeeping(): Promise<void> {
  const workers = navigator.serviceWorker;
  const wasControlled = Boolean(workers?.controller);
  const controlled = new Promise((resolve) =>
    workers?.addEventListener("controllerchange", resolve)
  );
  const registration = await workers?.register("/offline.js");
  if (registration === undefined) {
    return;
  }
  if (!wasControlled) {
    // After a forced reload the worker is there already, but has to be asked to take the page.
    registration.active?.postMessage([]);
    await controlled;
    const since = performance.now();
    workers.controller?.postMessage([location.href]);
    new PerformanceObserver((list) => {
      const missed = list.getEntries().filter(({ startTime }) => startTime < since);
      workers.controller?.postMessage(missed.map(({ name }) => name));
    }).observe({ type: "resource", buffered: true });
  }
  isKeeping = !Reflect.get(navigator, "connection")?.saveData;
  drain();
}
