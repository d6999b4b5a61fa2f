/** What an administrator does with the people of a server. */
import { createRoute, z } from "@hono/zod-openapi";
import { addressOfInvitation, invite, withdrawInvitation } from "../../db/invitations.ts";
import { changePerson, listPeople, personByEmail } from "../../db/people.ts";
import { requireAdministrator } from "./access.ts";
import { type Api, originOf } from "./environment.ts";
import { requirePerson, storage, storageOf } from "./me.ts";
import { email, personName, time, timeOf, timeOrNull } from "./person-schemas.ts";
import { notFound, Refusal } from "./problems.ts";
import { ERRORS, json, jsonBody } from "./schemas.ts";

const personPath = z.object({ person: z.string().describe("A person's id.") });

const quotaBytes = z.int().min(0).nullable().describe("Null for the host's usual quota.");

const personSummary = z.object({
  id: z.string(),
  name: z.string(),
  email: z.string(),
  admin: z.boolean(),
  suspended: z.boolean(),
  isVerified: z.boolean(),
  quotaBytes,
  invitedUntil: time.nullable().describe("When their invitation ends; null once they have joined."),
}).openapi("Person");

const invitation = z.object({
  id: z.string().describe("The person's id."),
  url: z.string().describe("Give it to them: Cairn sends no mail. It is not shown again."),
  expiresAt: time,
});

export type PersonSummary = z.infer<typeof personSummary>;
export type InvitationSummary = z.infer<typeof invitation>;

export function addPeopleRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/people",
      summary: "Lists everybody, and those who are invited",
      responses: { 200: json("By address.", z.array(personSummary)), ...ERRORS },
    }),
    async (c) => {
      requireAdministrator(c);
      const people = (await listPeople(c.env.site.catalog)).map((person) => {
        const { id, name, email, admin, suspended, quotaBytes, emailVerified: isVerified } = person;
        const invitedUntil = timeOrNull(person.invitedUntil);
        return { id, name, email, admin, suspended, isVerified, quotaBytes, invitedUntil };
      });
      return c.json(people, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "patch",
      path: "/people/{person}",
      summary: "Changes a person's name, address, rights or quota, or suspends them",
      request: {
        params: personPath,
        body: jsonBody(
          z.strictObject({
            name: personName,
            email,
            admin: z.boolean(),
            suspended: z.boolean().describe("Their sessions end; their tokens and webhooks pause."),
            quotaBytes,
          }).partial(),
        ),
      },
      responses: { 204: { description: "It was changed." }, ...ERRORS },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      requireAdministrator(c);
      const { id } = await requirePerson(c, c.req.valid("param").person);
      const changes = c.req.valid("json");
      const namesake = changes.email && await personByEmail(catalog, changes.email);
      if (namesake && namesake.id !== id) {
        throw new Refusal(409, `${changes.email} is somebody else's address.`);
      }
      if (!await changePerson(catalog, id, changes)) {
        throw new Refusal(409, "This is the last administrator. Make another one first.");
      }
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: "/people/{person}/storage",
      summary: "Lists a person's workflows and datasets, with what they store",
      request: { params: personPath },
      responses: { 200: json("The usage.", storage), ...ERRORS },
    }),
    async (c) => {
      requireAdministrator(c);
      return c.json(await storageOf(c, c.req.valid("param").person), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/people/{person}/links",
      summary: "Makes a link that signs a person in, once, within a day",
      request: { params: personPath },
      responses: {
        201: json("It leads to the page that sets a password.", z.object({ url: z.string() })),
        ...ERRORS,
      },
    }),
    async (c) => {
      requireAdministrator(c);
      const person = await requirePerson(c, c.req.valid("param").person);
      if (person.suspended) {
        throw new Refusal(409, `${person.name} is suspended. End that first.`);
      }
      const { signInLink } = await import("./auth.ts");
      const url = await signInLink(c.env.site, originOf(c), person.email, "/account");
      return c.json({ url }, 201);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: "/invitations",
      summary: "Invites somebody; again, it replaces their invitation",
      request: { body: jsonBody(z.strictObject({ email, admin: z.boolean().optional() })) },
      responses: { 201: json("They can be given roles at once.", invitation), ...ERRORS },
    }),
    async (c) => {
      const invitedBy = requireAdministrator(c).id;
      const { email, admin } = c.req.valid("json");
      const made = await invite(c.env.site.catalog, { email, admin, invitedBy });
      if (made === undefined) {
        throw new Refusal(409, `${email} has an account already.`);
      }
      const url = addressOfInvitation(originOf(c), made);
      return c.json({ id: made.user, url, expiresAt: timeOf(made.expiresAt) }, 201);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: "/invitations/{person}",
      summary: "Withdraws an invitation, and the roles that awaited it",
      request: { params: personPath },
      responses: { 204: { description: "Its link no longer works." }, ...ERRORS },
    }),
    async (c) => {
      requireAdministrator(c);
      if (!await withdrawInvitation(c.env.site.catalog, c.req.valid("param").person)) {
        throw notFound("invitation");
      }
      return c.body(null, 204);
    },
  );
}
