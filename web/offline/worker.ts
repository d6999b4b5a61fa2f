/**
 * The service worker. It always asks the server first, so nothing stale is shown while there is a
 * connection, and answers from what it kept only when there is none.
 */
import { type Shelf, shelfFor, SHELVES } from "./shelves.ts";

type Lasting = { waitUntil(work: Promise<unknown>): void };

/** The little that is used of a worker's scope, whose types clash with those of a page. */
type Scope = {
  readonly clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  oninstall: () => void;
  onactivate: (event: Lasting) => void;
  onmessage: (event: Lasting & { data: string[] }) => void;
  onfetch: (
    event: Lasting & { request: Request; respondWith(response: Promise<Response>): void },
  ) => void;
};

const scope = globalThis as unknown as Scope;

const LARGEST_BYTES = 8 << 20;

/** What is no longer there for this reader is no longer kept for them. */
const GONE = [401, 403, 404];

/** What a proxy answers for a server that it cannot reach. */
const UNREACHED = [502, 503, 504];

/** Counting what is kept takes time, so it is done only now and then. */
const TRIM_CHANCE = 0.02;

async function keep(opened: Promise<Cache>, shelf: Shelf, response: Response): Promise<void> {
  const cache = await opened;
  if (GONE.includes(response.status)) {
    await cache.delete(shelf.key, { ignoreVary: true });
  } else if (response.status === 200) {
    await cache.put(shelf.key, response);
  }
  if (Math.random() < TRIM_CHANCE) {
    const oldest = (await cache.keys()).slice(0, -SHELVES[shelf.name]);
    await Promise.all(oldest.map((request) => cache.delete(request, { ignoreVary: true })));
  }
}

async function kept({ name, key, isLoose }: Shelf): Promise<Response | undefined> {
  const options = { cacheName: name, ignoreVary: true };
  const found = await caches.match(key, options) ??
    (isLoose ? await caches.match(key, { ...options, ignoreSearch: true }) : undefined);
  const response = found && new Response(found.body, found);
  response?.headers.set("Cairn-Kept", "true");
  return response;
}

async function answer(request: Request, shelf: Shelf, event: Lasting): Promise<Response> {
  // Opened first: if a sign-out deletes it meanwhile, the answer goes with it.
  const cache = caches.open(shelf.name);
  const response = await fetch(request).catch(() => undefined);
  if (response === undefined || UNREACHED.includes(response.status)) {
    return await kept(shelf) ?? response ?? Response.error();
  }
  if (Number(response.headers.get("Content-Length")) <= LARGEST_BYTES) {
    // A full disk costs only the copy.
    event.waitUntil(keep(cache, shelf, response.clone()).catch(() => {}));
  }
  return response;
}

scope.oninstall = () => scope.skipWaiting();

scope.onactivate = (event) => event.waitUntil(scope.clients.claim());

scope.onfetch = (event) => {
  const { request } = event;
  const shelf = shelfFor(new URL(request.url), location.origin);
  const isDownload = request.mode === "navigate" && shelf?.name === "cairn-reading";
  if (shelf !== undefined && request.method === "GET" && !isDownload) {
    event.respondWith(answer(request, shelf, event));
  }
};

/** The addresses that a page fetched before this worker was there. */
scope.onmessage = (event) => {
  const fetches = event.data.map(async (address) => {
    const shelf = shelfFor(new URL(address), location.origin);
    await (shelf && await answer(new Request(address), shelf, event))?.blob();
  });
  event.waitUntil(Promise.allSettled([scope.clients.claim(), ...fetches]));
};
