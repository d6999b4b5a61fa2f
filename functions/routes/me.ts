/** The caller's own account. */
import { createRoute, z } from "@hono/zod-openapi";
import { commit } from "../../db/catalog.ts";
import {
  changePerson,
  credentialsOf,
  endSessions,
  type Person,
  personById,
  putPassword,
} from "../../db/people.ts";
import { bytesUsedBy, holdersOf, quotaOf } from "../../db/usage.ts";
import { isAdministrator, requireAccount, requireCaller, requireUser } from "./access.ts";
import type { Api, Request } from "./environment.ts";
import { MINUTE_MS } from "./limits.ts";
import { newPassword, personName } from "./person-schemas.ts";
import { notFound, Refusal } from "./problems.ts";
import { ERRORS, json, jsonBody } from "./schemas.ts";
import { forgetGuesses, throttleGuess } from "./sign-in.ts";

/** Whoever has just come in by a link has likely forgotten their password. */
const FRESH_MS = 15 * MINUTE_MS;

const me = z.object({
  id: z.string(),
  name: z.string(),
  email: z.string(),
  admin: z.boolean().describe("Whether this request has an administrator's rights."),
  hasPassword: z.boolean(),
  isFresh: z.boolean().describe("The session is new enough to set a password without the old one."),
}).openapi("Me");

export const storage = z.object({
  usedBytes: z.int(),
  quotaBytes: z.int().nullable().describe("Null if there is no limit."),
  holders: z.array(z.object({
    kind: z.enum(["workflow", "dataset"]),
    id: z.string(),
    name: z.string(),
    bytes: z.int(),
  })).describe("Largest first. What two share counts in both, and once in the total."),
}).openapi("Storage");

export type Me = z.infer<typeof me>;
export type StorageSummary = z.infer<typeof storage>;

export async function requirePerson(c: Request, id: string): Promise<Person> {
  const person = await personById(c.env.site.catalog, id);
  if (person === undefined) {
    throw notFound("person");
  }
  return person;
}

export async function storageOf(c: Request, id: string): Promise<StorageSummary> {
  const { catalog, policy } = c.env.site;
  const quotaBytes = quotaOf(await requirePerson(c, id), policy.quotaBytes);
  const [usedBytes, holders] = await Promise.all([
    bytesUsedBy(catalog, id),
    holdersOf(catalog, id),
  ]);
  return { usedBytes, quotaBytes, holders };
}

function isFresh(c: Request): boolean {
  return Date.now() - (c.get("session")?.createdAt.getTime() ?? 0) < FRESH_MS;
}

export function addMeRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/me",
      summary: "Says who the caller is",
      responses: { 200: json("The user.", me), ...ERRORS },
    }),
    async (c) => {
      const { id } = requireCaller(c);
      const [{ name, email }, { password }] = await Promise.all([
        requirePerson(c, id),
        credentialsOf(c.env.site.catalog, id),
      ]);
      const standing = { admin: isAdministrator(c), isFresh: isFresh(c) };
      return c.json({ id, name, email, hasPassword: password !== undefined, ...standing }, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "patch",
      path: "/me",
      summary: "Changes the caller's name",
      request: { body: jsonBody(z.strictObject({ name: personName })) },
      responses: { 204: { description: "New revisions will carry it." }, ...ERRORS },
    }),
    async (c) => {
      await changePerson(c.env.site.catalog, requireAccount(c).id, c.req.valid("json"));
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "put",
      path: "/me/password",
      summary: "Sets the caller's password, and ends their other sessions",
      request: {
        body: jsonBody(z.strictObject({
          password: newPassword,
          current: z.string().max(1000).optional()
            .describe("Needed unless the session began in the last 15 minutes."),
        })),
      },
      responses: { 204: { description: "It was set." }, ...ERRORS },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const { id, email } = await requirePerson(c, requireAccount(c).id);
      const { password, current } = c.req.valid("json");
      const { hashPassword, verifyPassword } = await import("./auth.ts");
      const { password: hash } = await credentialsOf(catalog, id);
      if (!isFresh(c)) {
        if (hash === undefined || current === undefined) {
          throw new Refusal(403, "Give your current password, or sign in again first.");
        }
        await throttleGuess(c, email);
        if (!await verifyPassword({ hash, password: current })) {
          throw new Refusal(403, "The current password is wrong.");
        }
      }
      await commit(catalog, [
        ...putPassword(catalog, id, await hashPassword(password)),
        endSessions(catalog, id, c.get("session")?.id),
      ]);
      await forgetGuesses(c, email);
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: "/me/sessions",
      summary: "Signs the caller out everywhere else",
      responses: { 204: { description: "Only this session is left." }, ...ERRORS },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      await commit(catalog, [endSessions(catalog, requireAccount(c).id, c.get("session")?.id)]);
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/me/storage",
      summary: "Says what the caller's account stores, and its quota",
      responses: { 200: json("The usage.", storage), ...ERRORS },
    }),
    async (c) => c.json(await storageOf(c, requireUser(c).id), 200),
  );
}
