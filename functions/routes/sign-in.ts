/** The ways in: a password, a provider, an invitation and, where it is open, signing up. */
import { createRoute, z } from "@hono/zod-openapi";
import { commit, randomId } from "../../db/catalog.ts";
import { acceptInvitation, readInvitation } from "../../db/invitations.ts";
import { digest } from "../../db/object-store.ts";
import { insertPerson, personByEmail, putPassword } from "../../db/people.ts";
import { forgetTries } from "../../db/throttles.ts";
import { refuseOtherSites } from "./access.ts";
import { type Api, originOf, type Request } from "./environment.ts";
import { MINUTE_MS, throttle } from "./limits.ts";
import { email, newPassword, personName } from "./person-schemas.ts";
import { notFound, Refusal } from "./problems.ts";
import { ERRORS, json, jsonBody, OPEN } from "./schemas.ts";

const signInOptions = z.object({
  providers: z.array(z.object({ id: z.string(), name: z.string() })),
  isSignUpOpen: z.boolean(),
});

export type SignInOptions = z.infer<typeof signInOptions>;

const SIGNED_IN = { 204: { description: "The session is in the cookie." }, ...ERRORS };

/** A path of this site. After `//` or `/\`, a browser would read another's name. */
const localPath = z.string().max(2000).regex(/^\/(?![/\\])[!-~]*$/, "expected a path of this site");

/** By the client's address where a proxy gives it, and else for all clients together. */
async function throttleClient(c: Request): Promise<void> {
  const { addressHeader } = c.env.site.policy;
  // A proxy adds to the end of a list, so the client may have written all but the last.
  const address = addressHeader && c.req.header(addressHeader)?.split(",").at(-1)?.trim();
  const name = `client ${digest(address ?? "")}`;
  await throttle(c, "tries to sign in", { name, most: address ? 30 : 300, windowMs: MINUTE_MS });
}

const guessesAt = (address: string) => `password ${digest(address)}`;

/** Counts a guess at one account's password. It comes before the check, so no burst slips by. */
export async function throttleGuess(c: Request, address: string): Promise<void> {
  const limit = { name: guessesAt(address), most: 10, windowMs: 15 * MINUTE_MS };
  await throttle(c, "wrong passwords", limit);
}

export async function forgetGuesses(c: Request, address: string): Promise<void> {
  await forgetTries(c.env.site.catalog, guessesAt(address));
}

/** Another site may not sign a browser in either, to an account that is not its user's. */
async function guardDoor(c: Request): Promise<void> {
  refuseOtherSites(c);
  await throttleClient(c);
}

function setCookies(c: Request, cookies: readonly string[]): void {
  cookies.forEach((cookie) => c.header("Set-Cookie", cookie, { append: true }));
}

async function openSession(c: Request, email: string, password: string): Promise<void> {
  const { signInByPassword } = await import("./auth.ts");
  const outcome = await signInByPassword(c.env.site, originOf(c), { email, password });
  if (outcome === "wrong") {
    throw new Refusal(401, "The address or the password is wrong.");
  }
  if (outcome === "barred") {
    throw new Refusal(403, "This account is suspended. Ask an administrator.");
  }
  setCookies(c, outcome);
}

function spentInvitation(): Refusal {
  return new Refusal(404, "This invitation was used, withdrawn or is too old. Ask for a new one.");
}

/** Those of better-auth's own routes that are offered: a link, a provider's answer, signing out. */
export async function serveAuth(c: Request): Promise<Response> {
  const { site } = c.env;
  const id = c.req.param("provider");
  const provider = site.policy.providers.find((one) => one.id === id);
  if (id !== undefined && provider === undefined) {
    throw notFound("provider");
  }
  refuseOtherSites(c);
  if (provider !== undefined) {
    await throttleClient(c);
  }
  const { handleAuth } = await import("./auth.ts");
  const response = await handleAuth(site, originOf(c), c.req.raw, provider);
  return new Response(response.body, response);
}

export function addSignInRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/sign-in",
      summary: "Lists the ways to sign in",
      ...OPEN,
      responses: { 200: json("The ways beside a password.", signInOptions) },
    }),
    (c) => {
      const { providers, isSignUpOpen } = c.env.site.policy;
      return c.json({ providers: providers.map(({ id, name }) => ({ id, name })), isSignUpOpen });
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/sign-in",
      summary: "Signs in with a password",
      ...OPEN,
      request: { body: jsonBody(z.strictObject({ email, password: z.string().max(1000) })) },
      responses: SIGNED_IN,
    }),
    async (c) => {
      const { email, password } = c.req.valid("json");
      await guardDoor(c);
      await throttleGuess(c, email);
      await openSession(c, email, password);
      await forgetGuesses(c, email);
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/sign-in/{provider}",
      summary: "Starts to sign in with an OAuth provider",
      ...OPEN,
      request: {
        params: z.object({ provider: z.string() }),
        body: jsonBody(z.strictObject({ next: localPath.default("/") })),
      },
      responses: { 200: json("Send the browser there.", z.object({ url: z.string() })), ...ERRORS },
    }),
    async (c) => {
      const { site } = c.env;
      const provider = site.policy.providers.find(({ id }) => id === c.req.valid("param").provider);
      if (provider === undefined) {
        throw notFound("provider");
      }
      await guardDoor(c);
      const { signInByProvider } = await import("./auth.ts");
      const started = await signInByProvider(site, originOf(c), provider, c.req.valid("json").next);
      if (started === undefined) {
        throw new Refusal(503, `${provider.name} cannot be reached. Try again in a while.`);
      }
      setCookies(c, started.cookies);
      return c.json({ url: started.url }, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/sign-up",
      summary: "Makes an account and signs in, where the operator has opened sign-up",
      ...OPEN,
      request: {
        body: jsonBody(z.strictObject({ email, name: personName, password: newPassword })),
      },
      responses: SIGNED_IN,
    }),
    async (c) => {
      const { catalog, policy } = c.env.site;
      if (!policy.isSignUpOpen) {
        throw new Refusal(403, "This server is by invitation. Ask an administrator for one.");
      }
      await guardDoor(c);
      const { email, name, password } = c.req.valid("json");
      const hash = await (await import("./auth.ts")).hashPassword(password);
      const id = randomId();
      const refuseIfTaken = async () => {
        if (await personByEmail(catalog, email)) {
          throw new Refusal(409, "This address has an account or an invitation already.");
        }
      };
      await refuseIfTaken();
      await commit(catalog, [
        insertPerson(catalog, { id, name, email, admin: false, emailVerified: false }),
        ...putPassword(catalog, id, hash),
      ]).catch((error) => refuseIfTaken().then(() => Promise.reject(error)));
      await openSession(c, email, password);
      return c.body(null, 204);
    },
  );

  const secret = z.string().max(200).describe("What follows the # of the invitation's address.");

  api.openapi(
    createRoute({
      method: "post",
      path: "/invitations/read",
      summary: "Says whom an invitation is for",
      ...OPEN,
      request: { body: jsonBody(z.strictObject({ secret })) },
      responses: {
        200: json("It is open.", z.object({ email: z.string(), invitedBy: z.string() })),
        ...ERRORS,
      },
    }),
    async (c) => {
      const invitation = await readInvitation(c.env.site.catalog, c.req.valid("json").secret);
      if (invitation === undefined) {
        throw spentInvitation();
      }
      return c.json(invitation, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/invitations/accept",
      summary: "Accepts an invitation with a name and a password, and signs in",
      ...OPEN,
      request: {
        body: jsonBody(z.strictObject({ secret, name: personName, password: newPassword })),
      },
      responses: SIGNED_IN,
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const { secret, name, password } = c.req.valid("json");
      refuseOtherSites(c);
      const invitation = await readInvitation(catalog, secret);
      if (invitation === undefined) {
        throw spentInvitation();
      }
      const hash = await (await import("./auth.ts")).hashPassword(password);
      if (!await acceptInvitation(catalog, secret, { name, password: hash })) {
        throw spentInvitation();
      }
      await openSession(c, invitation.email, password);
      return c.body(null, 204);
    },
  );
}
