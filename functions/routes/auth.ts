/** Sessions, through better-auth. It is slow to load, so only requests that need it import this. */
import { betterAuth } from "better-auth/minimal";
import { drizzleAdapter } from "better-auth/adapters/drizzle";
import { APIError, isAPIError } from "better-auth/api";
import { genericOAuth, type GenericOAuthConfig } from "better-auth/plugins/generic-oauth";
import { magicLink } from "better-auth/plugins/magic-link";
import { settleSetting, type User } from "../../db/accounts.ts";
import { type Catalog, randomId } from "../../db/catalog.ts";
import { closeInvitation } from "../../db/invitations.ts";
import { personByEmail, personById } from "../../db/people.ts";
import { credentials, sessions, users, verifications } from "../../db/schema.ts";
import { ProblemError } from "../chain/problem.ts";
import type { Session, Site } from "./environment.ts";
import type { Provider } from "./policy.ts";

export { hashPassword, verifyPassword } from "better-auth/crypto";

const DAY_SECONDS = 24 * 60 * 60;

/** The page that explains why a link or a provider did not sign somebody in. */
const FAILURE_PAGE = "/account/sign-in";

type AuthSite = Pick<Site, "catalog" | "secret" | "policy" | "log">;

type Extras = { readonly provider?: Provider; deliver?(url: string): void };

function configOf(provider: Provider, isSignUpOpen: boolean): GenericOAuthConfig {
  const { issuer, isEmailTrusted } = provider;
  return {
    providerId: provider.id,
    clientId: provider.clientId,
    clientSecret: provider.clientSecret,
    discoveryUrl: issuer && `${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`,
    authorizationUrl: provider.authorizeUrl,
    tokenUrl: provider.tokenUrl,
    userInfoUrl: provider.userUrl,
    scopes: [...provider.scopes],
    accountSubject: ({ profile }) => profile.sub ?? profile.id ?? "",
    mapProfileToUser: ({ name, emailVerified }) => ({
      name: name?.slice(0, 100) || undefined,
      emailVerified: isEmailTrusted || emailVerified,
    }),
    disableSignUp: !isSignUpOpen,
  };
}

/** Every way in ends here, so none lets in somebody who is suspended or was invited too long ago. */
async function admit(catalog: Catalog, user: string): Promise<void> {
  const person = await personById(catalog, user);
  if (person === undefined || person.suspended) {
    throw new APIError("FORBIDDEN", { code: "suspended" });
  }
  if (person.invitedUntil !== null) {
    if (person.invitedUntil < Date.now()) {
      throw new APIError("FORBIDDEN", { code: "invitation_expired" });
    }
    await closeInvitation(catalog, user);
  }
}

async function createAuth(site: AuthSite, origin: string, { provider, deliver }: Extras = {}) {
  const schema = {
    user: users,
    session: sessions,
    account: credentials,
    verification: verifications,
  };
  const flag = { type: "boolean", input: false, defaultValue: false } as const;
  // Cairn asks a provider only who somebody is, so it keeps nothing with which to ask more.
  const withoutTokens = () =>
    Promise.resolve({ data: { accessToken: null, refreshToken: null, idToken: null } });
  const named = ({ name, email }: { name: string; email: string }) =>
    Promise.resolve({ data: { name: name || email.split("@")[0] } });
  return betterAuth({
    baseURL: origin,
    secret: site.secret ?? await settleSetting(site.catalog, "secret", randomId(32)),
    database: drizzleAdapter(site.catalog, { provider: "sqlite", schema }),
    user: { additionalFields: { admin: flag, suspended: flag } },
    session: { expiresIn: 30 * DAY_SECONDS },
    emailAndPassword: { enabled: true, disableSignUp: true },
    // An invited person has no name until they come.
    account: { accountLinking: { updateUserInfoOnLink: true } },
    databaseHooks: {
      user: { create: { before: named } },
      session: { create: { before: ({ userId }) => admit(site.catalog, userId) } },
      account: { create: { before: withoutTokens }, update: { before: withoutTokens } },
    },
    onAPIError: { errorURL: origin + FAILURE_PAGE },
    advanced: { cookiePrefix: "cairn" },
    telemetry: { enabled: false },
    logger: { level: "error", log: (_level, message) => site.log("error", "sign-in", { message }) },
    // Its limiter counts in memory, which a handler may not keep; see `limits.ts`.
    rateLimit: { enabled: false },
    plugins: [
      magicLink({
        disableSignUp: true,
        expiresIn: DAY_SECONDS,
        storeToken: "hashed",
        sendMagicLink: ({ url }) => deliver?.(url),
      }),
      genericOAuth({ config: provider ? [configOf(provider, site.policy.isSignUpOpen)] : [] }),
    ],
  });
}

const lastUsed = new WeakMap<
  object,
  { origin: string; auth: Awaited<ReturnType<typeof createAuth>> }
>();

/** It knows no provider, so that a session never waits for one to be discovered. */
async function authFor(site: AuthSite, origin: string): ReturnType<typeof createAuth> {
  const last = lastUsed.get(site.catalog);
  const auth = last?.origin === origin ? last.auth : await createAuth(site, origin);
  lastUsed.set(site.catalog, { origin, auth });
  return auth;
}

export async function handleAuth(
  site: AuthSite,
  origin: string,
  request: Request,
  provider?: Provider,
): Promise<Response> {
  const auth = await (provider ? createAuth(site, origin, { provider }) : authFor(site, origin));
  return auth.handler(request);
}

/** The user of a request's cookie, and the cookies that prolong the session. */
export async function sessionOf(
  site: AuthSite,
  origin: string,
  headers: Headers,
): Promise<{ user?: User; session?: Session; cookies: string[] }> {
  const auth = await authFor(site, origin);
  const { response, headers: answered } = await auth.api.getSession({
    headers,
    returnHeaders: true,
  });
  const cookies = answered.getSetCookie();
  if (response === null || response.user.suspended) {
    return { cookies };
  }
  const { id, name, admin } = response.user;
  return { user: { id, name, admin }, session: response.session, cookies };
}

/** The cookies of a new session, or why there is none. */
export async function signInByPassword(
  site: AuthSite,
  origin: string,
  body: { email: string; password: string },
): Promise<string[] | "wrong" | "barred"> {
  const auth = await authFor(site, origin);
  try {
    return (await auth.api.signInEmail({ body, returnHeaders: true })).headers.getSetCookie();
  } catch (error) {
    if (isAPIError(error) && error.statusCode < 500) {
      return error.statusCode === 403 ? "barred" : "wrong";
    }
    throw error;
  }
}

/** Where to send the browser, and the cookies that tie the provider's answer to it. */
export async function signInByProvider(
  site: AuthSite,
  origin: string,
  provider: Provider,
  next: string,
): Promise<{ url: string; cookies: string[] } | undefined> {
  const auth = await createAuth(site, origin, { provider });
  const body = { provider: provider.id, callbackURL: next, errorCallbackURL: FAILURE_PAGE };
  try {
    const { response, headers } = await auth.api.signInSocial({ body, returnHeaders: true });
    return response.url ? { url: response.url, cookies: headers.getSetCookie() } : undefined;
  } catch (error) {
    if (!isAPIError(error)) {
      throw error;
    }
  }
}

/** A link that signs a user in, once, within a day. */
export async function signInLink(
  site: AuthSite,
  origin: string,
  email: string,
  next = "/",
): Promise<string> {
  const person = await personByEmail(site.catalog, email);
  if (person === undefined) {
    throw new ProblemError(`Nobody here has the address ${email}.`);
  }
  let link = "";
  const auth = await createAuth(site, origin, { deliver: (url) => link = url });
  await auth.api.signInMagicLink({
    body: { email: person.email, callbackURL: next, errorCallbackURL: FAILURE_PAGE },
    headers: new Headers(),
  });
  return link;
}
