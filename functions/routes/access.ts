/** Who is calling, and what they may do. `docs/security.md` has the model. */
import type { Next } from "hono";
import { presentToken, type User } from "../../db/accounts.ts";
import { type Access, accessTo } from "../../db/holdings.ts";
import {
  isAtLeast,
  lesserOf,
  type Membership,
  membershipOf,
  type Role,
} from "../../db/workflows.ts";
import type { Hash } from "../chain/hash.ts";
import type { Place } from "../execute/revisions.ts";
import { API_PREFIX, originOf, type Request } from "./environment.ts";
import { requireRoom } from "./limits.ts";
import { notFound, Refusal } from "./problems.ts";

const CHALLENGE = { "WWW-Authenticate": "Bearer" };
const SESSION_COOKIE = "cairn.session_token=";

const isReading = (c: Request) => ["GET", "HEAD", "OPTIONS"].includes(c.req.method);

export async function identify(c: Request, next: Next): Promise<void> {
  // A webhook's address is its credential. Its sender may add headers that mean nothing here.
  if (c.req.path.startsWith(`${API_PREFIX}/hooks/`)) {
    return next();
  }
  const authorization = c.req.header("Authorization");
  if (authorization !== undefined) {
    await identifyBearer(c, authorization);
    return next();
  }
  if (!c.req.header("Cookie")?.includes(SESSION_COOKIE)) {
    return next();
  }
  refuseOtherSites(c);
  const { sessionOf } = await import("./auth.ts");
  const { user, session, cookies } = await sessionOf(c.env.site, originOf(c), c.req.raw.headers);
  c.set("user", user);
  c.set("session", session);
  await next();
  // A response that others may cache must not carry a session, and a new session stands.
  const { headers } = c.res;
  if (!headers.get("Cache-Control")?.includes("public") && !headers.has("Set-Cookie")) {
    cookies.forEach((cookie) => c.header("Set-Cookie", cookie, { append: true }));
  }
}

async function identifyBearer(c: Request, authorization: string): Promise<void> {
  const secret = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
  const found = secret === undefined ? undefined : await presentToken(c.env.site.catalog, secret);
  if (found === undefined) {
    const detail = "This token is not valid: it is mistyped, revoked or expired. " +
      "Make one on your account's page, or with: cairn token create";
    throw new Refusal(401, detail, CHALLENGE);
  }
  const { user, token } = found;
  if (token.role === "viewer" && !isReading(c)) {
    throw new Refusal(403, "This token has the role viewer, so it can only read.");
  }
  if (token.role === "runner" && !c.req.path.startsWith(`${API_PREFIX}/runner/`)) {
    throw new Refusal(403, "This token has the role runner, so it only serves `cairn runner`.");
  }
  const isConfined = token.workflow !== null;
  // An administrator who names a workflow in a token means it to reach that one, member or not.
  const admin = user.admin && (isConfined || ["administrator", "runner"].includes(token.role));
  c.set("user", { ...user, admin, isConfined });
  c.set("token", token);
}

/** A browser adds the cookie to requests that other sites make, so those may change nothing. */
export function refuseOtherSites(c: Request): void {
  const site = c.req.header("Sec-Fetch-Site");
  const origin = c.req.header("Origin");
  const isOurs = site === undefined
    ? origin === undefined || origin === originOf(c)
    : site === "same-origin" || site === "none";
  if (!isOurs && !isReading(c)) {
    throw new Refusal(403, "A request from another site needs a token, not a session cookie.");
  }
}

/** Whoever is calling, however little their token allows. */
export function requireCaller(c: Request): User {
  const user = c.get("user");
  if (user === undefined) {
    throw new Refusal(401, "Sign in, or send Authorization: Bearer TOKEN.", CHALLENGE);
  }
  return user;
}

function confinement(): Refusal {
  return new Refusal(403, "This token is for one workflow, and reaches nothing beyond it.");
}

/** A token for one workflow passes only after `requireRole`, so a new route is closed to it. */
export function requireUser(c: Request): User {
  const user = requireCaller(c);
  if (user.isConfined && !c.get("isMember")) {
    throw confinement();
  }
  return user;
}

/** A caller who may make a workflow. */
export async function requireCreator(c: Request): Promise<User> {
  const user = requireCaller(c);
  if (user.isConfined) {
    throw confinement();
  }
  await requireRoom(c, user.id);
  return user;
}

/** The highest role that the caller's credential lets them use. */
export function ceilingOf(c: Request): Role {
  const role = c.get("token")?.role ?? "owner";
  return role === "administrator" ? "owner" : role === "runner" ? "viewer" : role;
}

/** For what outlasts a request and acts as the user: tokens, webhooks, the account itself. */
export function requireAccount(c: Request): User {
  const user = requireCaller(c);
  if (user.isConfined) {
    throw confinement();
  }
  if (ceilingOf(c) !== "owner") {
    throw new Refusal(403, `This needs a token with the role owner, not ${ceilingOf(c)}.`);
  }
  return user;
}

export function isAdministrator(c: Request): boolean {
  const user = c.get("user");
  return user?.admin === true && !user.isConfined;
}

export function requireAdministrator(c: Request): User {
  const user = requireUser(c);
  if (!isAdministrator(c)) {
    throw new Refusal(403, "This needs an administrator.");
  }
  return user;
}

/** The caller's role in a workflow, as far as their token goes. */
export async function membershipIn(c: Request, id: string): Promise<Membership | undefined> {
  const user = c.get("user");
  if (user === undefined || (c.get("token")?.workflow ?? id) !== id) {
    return undefined;
  }
  const membership = await membershipOf(c.env.site.catalog, user.id, { id }, user.admin);
  return membership && { ...membership, role: lesserOf(membership.role, ceilingOf(c)) };
}

export async function requireRole(c: Request, id: string, least: Role): Promise<Membership> {
  requireCaller(c);
  const membership = await membershipIn(c, id);
  if (membership === undefined) {
    throw notFound("workflow");
  }
  if (!isAtLeast(membership.role, least)) {
    throw new Refusal(403, `This needs the role ${least}, and yours is ${membership.role}.`);
  }
  c.set("isMember", true);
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
  const user = c.get("user");
  const access = await accessTo(c.env.site.catalog, hash, {
    user: user?.id,
    isAdministrator: user?.admin,
    workflow: c.get("token")?.workflow ?? undefined,
    share: c.req.query("share"),
  });
  if (access === undefined) {
    throw notFound(what);
  }
  return access;
}
