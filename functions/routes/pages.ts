/** The built app. Its scripts and styles have hashes in their names, so they can be kept for ever. */
import type { Request } from "./environment.ts";
import { notFound } from "./problems.ts";

/** Vega sets inline styles. No script runs but our own, and nothing is loaded from elsewhere. */
const PAGE_POLICY = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; " +
  "img-src 'self' data: blob:; connect-src 'self'; base-uri 'none'; form-action 'self'; " +
  "frame-ancestors 'none'";

const APP_PATH = /^\/(?:view|workflows\/[^/]+)?$/;

export async function servePage(c: Request): Promise<Response> {
  const isApp = APP_PATH.test(c.req.path);
  const isAsset = /^\/assets\/[\w.-]+$/.test(c.req.path);
  const path = isApp ? "/index.html" : c.req.path;
  const file = isApp || isAsset ? await c.env.site.asset(path, c.req.raw) : undefined;
  if (file === undefined) {
    throw notFound("page");
  }
  const response = new Response(file.body, file);
  response.headers.set("Cache-Control", isApp ? "no-cache" : "public, max-age=31536000, immutable");
  response.headers.set("Content-Security-Policy", PAGE_POLICY);
  return response;
}
