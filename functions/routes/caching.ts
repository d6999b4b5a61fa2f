import type { Access } from "../../db/holdings.ts";
import { OPEN_TO_ALL } from "./cors.ts";
import type { Request } from "./environment.ts";

export function matchesTag(c: Request, tag: string): boolean {
  return c.req.header("If-None-Match")?.includes(`"${tag}"`) ?? false;
}

/** Headers for what a hash names. Only what is public may be kept by anyone but its reader. */
export function immutable(tag: string, { isPublic }: Access): Record<string, string> {
  return {
    "ETag": `"${tag}"`,
    "Cache-Control": `${isPublic ? "public" : "private"}, max-age=31536000, immutable`,
    // So that a browser's copy is not shown to whoever uses it after a sign-out.
    ...isPublic ? OPEN_TO_ALL : { "Vary": "Authorization, Cookie" },
  };
}
