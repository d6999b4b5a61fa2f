/** A workflow's members, and its end. */
import { createRoute, z } from "@hono/zod-openapi";
import { commit } from "../../db/catalog.ts";
import { deleteWorkflow, membersOf, removeMember } from "../../db/members.ts";
import { personByEmail } from "../../db/people.ts";
import { grant } from "../../db/workflows.ts";
import { personToAdd } from "../execute/library/sharing.ts";
import { requireRole } from "./access.ts";
import type { Api } from "./environment.ts";
import { email, memberSummary, role, summaryOfMember } from "./person-schemas.ts";
import { notFound, Refusal } from "./problems.ts";
import { ERRORS, json, jsonBody, workflowPath } from "./schemas.ts";

const memberPath = workflowPath.extend({ email });

function staysOwner(address: string): Refusal {
  return new Refusal(409, `The workflow is in the account of ${address}, who stays an owner.`);
}

export function addMemberRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/workflows/{id}/members",
      summary: "Lists who has a role in a workflow",
      request: { params: workflowPath },
      responses: { 200: json("By address.", z.array(memberSummary)), ...ERRORS },
    }),
    async (c) => {
      const { workflow } = await requireRole(c, c.req.valid("param").id, "viewer");
      const members = await membersOf(c.env.site.catalog, workflow.id);
      return c.json(members.map((member) => summaryOfMember(member, workflow.owner)), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "put",
      path: "/workflows/{id}/members/{email}",
      summary: "Gives somebody a role in a workflow",
      request: { params: memberPath, body: jsonBody(z.strictObject({ role })) },
      responses: { 204: { description: "They have it." }, ...ERRORS },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const { id, email } = c.req.valid("param");
      const { role } = c.req.valid("json");
      const { workflow } = await requireRole(c, id, "owner");
      const person = await personToAdd(catalog, email);
      if (person.id === workflow.owner && role !== "owner") {
        throw staysOwner(email);
      }
      await commit(catalog, [grant(catalog, id, person.id, role)]);
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: "/workflows/{id}/members/{email}",
      summary: "Takes somebody's role away; any member may leave",
      request: { params: memberPath },
      responses: { 204: { description: "They have none." }, ...ERRORS },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const { id, email } = c.req.valid("param");
      const person = await personByEmail(catalog, email);
      const isLeaving = person !== undefined && person.id === c.get("user")?.id;
      const { workflow } = await requireRole(c, id, isLeaving ? "viewer" : "owner");
      if (person?.id === workflow.owner) {
        throw staysOwner(email);
      }
      if (person === undefined || !await removeMember(catalog, id, person.id)) {
        throw notFound("member");
      }
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: "/workflows/{id}",
      summary: "Deletes a workflow for good, with its history, shares, tokens and webhooks",
      request: { params: workflowPath },
      responses: { 204: { description: "It no longer counts against the quota." }, ...ERRORS },
    }),
    async (c) => {
      const { workflow } = await requireRole(c, c.req.valid("param").id, "owner");
      await deleteWorkflow(c.env.site.catalog, workflow);
      return c.body(null, 204);
    },
  );
}
