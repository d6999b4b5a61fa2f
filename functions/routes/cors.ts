/** Lets pages of other sites read what is public. No answer ever allows them to send a cookie. */
import type { Next } from "hono";
import type { Request } from "./environment.ts";

export const OPEN_TO_ALL = {
  "Access-Control-Allow-Origin": "*",
  "Access-Control-Expose-Headers": "Accept-Ranges, Content-Disposition, Content-Range, ETag, " +
    "X-Total-Count",
} as const;

/** It is the same for every path, so it tells nothing of what is there. */
const PREFLIGHT = {
  "Access-Control-Allow-Origin": "*",
  "Access-Control-Allow-Methods": "GET, HEAD",
  "Access-Control-Allow-Headers": "If-None-Match, Range",
  "Access-Control-Max-Age": "86400",
};

export async function answerPreflight(c: Request, next: Next): Promise<Response | void> {
  return c.req.method === "OPTIONS" ? c.body(null, 204, PREFLIGHT) : await next();
}
