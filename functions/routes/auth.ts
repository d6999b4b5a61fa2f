/** Sessions, through better-auth. It is slow to load, so only requests with a cookie import this. */
import { betterAuth } from "better-auth/minimal";
import { drizzleAdapter } from "better-auth/adapters/drizzle";
import { magicLink } from "better-auth/plugins/magic-link";
import { settleSetting, type User } from "../../db/accounts.ts";
import { randomId } from "../../db/catalog.ts";
import { credentials, sessions, users, verifications } from "../../db/schema.ts";
import type { Site } from "./environment.ts";

const DAY_SECONDS = 24 * 60 * 60;

type AuthSite = Pick<Site, "catalog" | "secret">;

async function createAuth(site: AuthSite, origin: string, deliver: (url: string) => void) {
  const schema = {
    user: users,
    session: sessions,
    account: credentials,
    verification: verifications,
  };
  return betterAuth({
    baseURL: origin,
    secret: site.secret ?? await settleSetting(site.catalog, "secret", randomId(32)),
    database: drizzleAdapter(site.catalog, { provider: "sqlite", schema }),
    session: { expiresIn: 30 * DAY_SECONDS },
    advanced: { cookiePrefix: "cairn" },
    telemetry: { enabled: false },
    // Its limiter counts in memory, which a handler may not keep.
    rateLimit: { enabled: false },
    plugins: [
      magicLink({
        disableSignUp: true,
        expiresIn: DAY_SECONDS,
        storeToken: "hashed",
        sendMagicLink: ({ url }) => deliver(url),
      }),
    ],
  });
}

const lastUsed = new WeakMap<
  object,
  { origin: string; auth: Awaited<ReturnType<typeof createAuth>> }
>();

async function authFor(site: AuthSite, origin: string): ReturnType<typeof createAuth> {
  const last = lastUsed.get(site.catalog);
  const auth = last?.origin === origin ? last.auth : await createAuth(site, origin, () => {});
  lastUsed.set(site.catalog, { origin, auth });
  return auth;
}

export async function handleAuth(
  site: AuthSite,
  origin: string,
  request: Request,
): Promise<Response> {
  return (await authFor(site, origin)).handler(request);
}

/** The user of a request's cookie, and the cookies that prolong the session. */
export async function sessionOf(
  site: AuthSite,
  origin: string,
  headers: Headers,
): Promise<{ user?: User; cookies: string[] }> {
  const auth = await authFor(site, origin);
  const session = await auth.api.getSession({ headers, returnHeaders: true });
  const user = session.response?.user;
  return {
    user: user && { id: user.id, name: user.name },
    cookies: session.headers.getSetCookie(),
  };
}

/** A link that signs a user in, once, within a day. */
export async function signInLink(site: AuthSite, origin: string, email: string): Promise<string> {
  let link = "";
  const auth = await createAuth(site, origin, (url) => link = url);
  await auth.api.signInMagicLink({ body: { email }, headers: new Headers() });
  return link;
}
