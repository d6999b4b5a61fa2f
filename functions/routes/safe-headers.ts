import type { Next } from "hono";
import type { Request } from "./environment.ts";

/** A route that does not say otherwise gives an answer that is not cached, and is not a page. */
export const SAFE_HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy": "default-src 'none'; sandbox",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

export async function addSafeHeaders(c: Request, next: Next): Promise<void> {
  await next();
  for (const [name, value] of Object.entries(SAFE_HEADERS)) {
    if (!c.res.headers.has(name)) {
      c.res.headers.set(name, value);
    }
  }
}
