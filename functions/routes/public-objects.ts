/**
 * A short way for the commonest request: a visitor's, for a public object that has been served
 * before. Only its bytes are remembered. Whether it is public is asked of the catalog after each
 * request has come, so a revocation holds at once, but requests that come together share the query.
 */
import { setImmediate } from "node:timers/promises";
import type { Next } from "hono";
import type { Catalog } from "../../db/catalog.ts";
import { publicKinds } from "../../db/holdings.ts";
import { BoundedCache } from "../chain/cache.ts";
import type { Bytes, Hash } from "../chain/hash.ts";
import type { ObjectKind } from "../chain/references.ts";
import { immutable } from "./caching.ts";
import type { Request } from "./environment.ts";
import { SAFE_HEADERS } from "./safe-headers.ts";
import { concludeTrace, startTrace } from "./tracing.ts";

const CACHE_BYTES = 4 << 20;
const LARGEST_BYTES = 512 << 10;

/** Any of these makes the answer depend on more than the hash. */
const PARTICULAR = ["Authorization", "Range", "If-None-Match"];

type Query = { readonly hashes: Set<Hash>; readonly kinds: Promise<Map<Hash, ObjectKind[]>> };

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

function nextQuery(catalog: Catalog): Query {
  let query = gathering.get(catalog);
  if (query === undefined) {
    const hashes = new Set<Hash>();
    const kinds = setImmediate().then(() => {
      gathering.delete(catalog);
      return publicKinds(catalog, [...hashes]);
    });
    query = { hashes, kinds };
    gathering.set(catalog, query);
  }
  return query;
}

export async function servePublicObject(c: Request, next: Next): Promise<Response | void> {
  const hash = c.req.param("hash") ?? "";
  const bytes = remembered.get(hash);
  if (bytes === undefined || PARTICULAR.some((name) => c.req.header(name) !== undefined)) {
    return next();
  }
  const started = performance.now();
  const query = nextQuery(c.env.site.catalog);
  query.hashes.add(hash);
  // The long way reports a catalog that fails.
  const kinds = (await query.kinds.catch(() => undefined))?.get(hash);
  if (kinds === undefined) {
    return next();
  }
  const trace = startTrace(c, { calls: 1, ms: performance.now() - started });
  const headers = {
    ...SAFE_HEADERS,
    ...immutable(hash, { kinds, isPublic: true }),
    ...concludeTrace(c, trace, started, 200),
    "Accept-Ranges": "bytes",
    "Content-Type": mediaTypeOf(kinds),
    "Content-Length": String(bytes.length),
  };
  return new Response(bytes, { headers });
}
