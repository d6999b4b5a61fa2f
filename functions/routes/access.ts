/** Who is calling, and what they may do. */
import type { Next } from "hono";
import { type User, userOfToken } from "../../db/accounts.ts";
import { type Access, accessTo } from "../../db/holdings.ts";
import { ROLES } from "../../db/schema.ts";
import { type Membership, membershipOf, type Role } from "../../db/workflows.ts";
import type { Hash } from "../chain/hash.ts";
import type { Place } from "../execute/revisions.ts";
import { originOf, type Request } from "./environment.ts";
import { notFound, Refusal } from "./problems.ts";

const CHALLENGE = { "WWW-Authenticate": "Bearer" };
const SESSION_COOKIE = "cairn.session_token=";

export async function identify(c: Request, next: Next): Promise<void> {
  const authorization = c.req.header("Authorization");
  if (authorization !== undefined) {
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    const user = token === undefined ? undefined : await userOfToken(c.env.site.catalog, token);
    if (user === undefined) {
      throw new Refusal(401, "This token is not valid. Make one: cairn token create", CHALLENGE);
    }
    c.set("user", user);
    return next();
  }
  if (!c.req.header("Cookie")?.includes(SESSION_COOKIE)) {
    return next();
  }
  refuseOtherSites(c);
  const { sessionOf } = await import("./auth.ts");
  const { user, cookies } = await sessionOf(c.env.site, originOf(c), c.req.raw.headers);
  c.set("user", user);
  await next();
  // A response that others may cache must not carry a session.
  if (!c.res.headers.get("Cache-Control")?.includes("public")) {
    cookies.forEach((cookie) => c.header("Set-Cookie", cookie, { append: true }));
  }
}

/** A browser adds the cookie to requests that other sites make, so those may change nothing. */
function refuseOtherSites(c: Request): void {
  const site = c.req.header("Sec-Fetch-Site");
  const origin = c.req.header("Origin");
  const isOurs = site === undefined
    ? origin === undefined || origin === originOf(c)
    : site === "same-origin" || site === "none";
  if (!isOurs && !["GET", "HEAD"].includes(c.req.method)) {
    throw new Refusal(403, "A request from another site needs a token, not a session cookie.");
  }
}

export function requireUser(c: Request): User {
  const user = c.get("user");
  if (user === undefined) {
    throw new Refusal(401, "Sign in, or send Authorization: Bearer TOKEN.", CHALLENGE);
  }
  return user;
}

export async function requireRole(c: Request, id: string, least: Role): Promise<Membership> {
  const membership = await membershipOf(c.env.site.catalog, requireUser(c).id, { id });
  if (membership === undefined) {
    throw notFound("workflow");
  }
  if (ROLES.indexOf(membership.role) < ROLES.indexOf(least)) {
    throw new Refusal(403, `This needs the role ${least}, and yours is ${membership.role}.`);
  }
  return membership;
}

export function placeIn({ workflow, branches }: Membership, name: string): Place {
  const branch = branches.find((candidate) => candidate.name === name);
  if (branch === undefined) {
    throw notFound("branch");
  }
  return { workflow, branch };
}

export async function requireBranch(
  c: Request,
  { id, branch }: { id: string; branch: string },
  least: Role,
): Promise<Place> {
  return placeIn(await requireRole(c, id, least), branch);
}

export async function requireObject(c: Request, hash: Hash, what = "object"): Promise<Access> {
  const reader = { user: c.get("user")?.id, share: c.req.query("share") };
  const access = await accessTo(c.env.site.catalog, hash, reader);
  if (access === undefined) {
    throw notFound(what);
  }
  return access;
}
