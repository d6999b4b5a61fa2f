import { createRoute, z } from "@hono/zod-openapi";
import type { ByteRange } from "../../db/blobs.ts";
import { piecesOf } from "../../db/object-store.ts";
import { requireObject } from "./access.ts";
import { streamOf } from "./bodies.ts";
import { immutable, matchesTag } from "./caching.ts";
import type { Api } from "./environment.ts";
import { Refusal } from "./problems.ts";
import { mediaTypeOf, rememberPublic } from "./public-objects.ts";
import { BYTES, ERRORS, hash, SHARED, shareQuery } from "./schemas.ts";

/** Up to this size, an object is checked against its hash before any of it is sent. */
const CHECKED_FIRST_BYTES = 4 << 20;

/** RFC 9110, 14.1.2. A header that is malformed, or asks for several ranges, may be ignored. */
function rangeOf(header: string | undefined, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? "") ?? [];
  if ((!first && !last) || (first && last && Number(first) > Number(last))) {
    return undefined;
  }
  const from = first ? Number(first) : Math.max(0, size - Number(last));
  if (from >= size) {
    throw new Refusal(416, `The object has ${size} bytes.`, { "Content-Range": `bytes */${size}` });
  }
  return { from, to: first && last ? Math.min(size, Number(last) + 1) : size };
}

export function addObjectRoutes(api: Api): void {
  const content = { "application/octet-stream": { schema: BYTES } };
  api.openapi(
    createRoute({
      method: "get",
      path: "/objects/{hash}",
      summary: "Reads an object's bytes",
      ...SHARED,
      request: { params: z.object({ hash }), query: shareQuery },
      responses: {
        200: { description: "The bytes, which never change.", content },
        206: { description: "The bytes that `Range` asked for.", content },
        304: { description: "The copy that you have." },
        ...ERRORS,
      },
    }),
    async (c) => {
      const { objects } = c.env.site;
      const { hash } = c.req.valid("param");
      const access = await requireObject(c, hash);
      const caching = immutable(hash, access);
      if (matchesTag(c, hash)) {
        return c.body(null, 304, caching);
      }
      const size = await objects.sizeOf(hash);
      const range = rangeOf(c.req.header("Range"), size);
      const isWhole = range === undefined && size <= CHECKED_FIRST_BYTES;
      const length = String(range ? range.to - range.from : size);
      const headers = {
        ...caching,
        "Accept-Ranges": "bytes",
        "Content-Type": mediaTypeOf(access.kinds),
        // A server knows the length of bytes that it is handed whole.
        ...(!isWhole || c.req.method === "HEAD") && { "Content-Length": length },
        ...range && { "Content-Range": `bytes ${range.from}-${range.to - 1}/${size}` },
      };
      const body = isWhole
        ? await objects.read(hash)
        : await streamOf(piecesOf(objects, hash, size, range));
      if (access.isPublic && body instanceof Uint8Array) {
        rememberPublic(hash, body);
      }
      return new Response(body, { status: range ? 206 : 200, headers });
    },
  );
}
