/**
 * A short way for the commonest request: a visitor's, for a public object that has been served
 * before. Only its bytes are remembered. Whether it is public is asked of the catalog after each
 * request has come, so a revocation holds at once, but requests that come together share the query.
 */
import { setImmediate } from "node:timers/promises";
import type { Catalog } from "../../db/catalog.ts";
import { publicKinds } from "../../db/holdings.ts";
import { BoundedCache } from "../chain/cache.ts";
import type { Bytes, Hash } from "../chain/hash.ts";
import type { ObjectKind } from "../chain/references.ts";
import { immutable } from "./caching.ts";
import { API_PREFIX, type Site } from "./environment.ts";
import { SAFE_HEADERS } from "./safe-headers.ts";
import { concludeTrace, startTrace } from "./tracing.ts";

const CACHE_BYTES = 4 << 20;
const LARGEST_BYTES = 512 << 10;

const ADDRESS = new RegExp(`^\\w+://[^/]+${API_PREFIX}/objects/([0-9a-f]{64})(?:$|\\?)`);
const OUTCOME = { method: "GET", route: `${API_PREFIX}/objects/:hash`, status: 200 };

/** Any of these makes the answer depend on more than the hash. */
const PARTICULAR = ["Authorization", "Range", "If-None-Match"];

/** The objects that are asked for, and the headers of those that turn out to be public. */
type Query = {
  readonly hashes: Set<Hash>;
  readonly headers: Promise<Map<Hash, Record<string, string>>>;
};

const remembered = new BoundedCache<Bytes>(CACHE_BYTES);
const gathering = new WeakMap<Catalog, Query>();

/** A user's file is never given a type that a browser would show as a page. */
export function mediaTypeOf(kinds: readonly ObjectKind[]): string {
  const isJson = !kinds.includes("file") && !kinds.includes("chunk");
  return isJson ? "application/json" : "application/octet-stream";
}

export function rememberPublic(hash: Hash, bytes: Bytes): void {
  if (bytes.length <= LARGEST_BYTES) {
    remembered.set(hash, bytes, bytes.length + 200);
  }
}

/** Each header costs a microsecond, so the length is left to the server. */
function headersFor(hash: Hash, kinds: ObjectKind[]): Record<string, string> {
  return {
    ...SAFE_HEADERS,
    ...immutable(hash, { kinds, isPublic: true }),
    "Accept-Ranges": "bytes",
    "Content-Type": mediaTypeOf(kinds),
  };
}

function nextQuery(catalog: Catalog): Query {
  let query = gathering.get(catalog);
  if (query === undefined) {
    const hashes = new Set<Hash>();
    const headers = setImmediate().then(async () => {
      gathering.delete(catalog);
      // The long way reports a catalog that fails.
      const found = await publicKinds(catalog, [...hashes]).catch(() => []);
      return new Map(
        Array.from(found, ([hash, kinds]) => [hash, headersFor(hash, kinds)]),
      );
    });
    query = { hashes, headers };
    gathering.set(catalog, query);
  }
  return query;
}

/** Nothing, at once or after the query, for a request that must go the long way. */
export function servePublicObject(
  request: Request,
  site: Site,
): Promise<Response | undefined> | undefined {
  const hash = request.method === "GET" ? ADDRESS.exec(request.url)?.[1] : undefined;
  const bytes = hash === undefined ? undefined : remembered.get(hash);
  if (!hash || !bytes || PARTICULAR.some((name) => request.headers.get(name) !== null)) {
    return undefined;
  }
  const started = performance.now();
  const query = nextQuery(site.catalog);
  query.hashes.add(hash);
  return query.headers.then((found) => {
    const lasting = found.get(hash);
    if (lasting === undefined) {
      return undefined;
    }
    const ms = performance.now() - started;
    const traced = concludeTrace(site, startTrace(request.headers, { calls: 1, ms }), ms, OUTCOME);
    return new Response(bytes, { headers: Object.assign(traced, lasting) });
  });
}
