/** The library's datasets: listing, reading, adding versions, and the bin. */
import { createRoute, z } from "@hono/zod-openapi";
import { commit } from "../../db/catalog.ts";
import {
  binDatasets,
  type Dataset,
  datasetsOf,
  membersOfDataset,
  purgeDataset,
  versionsOf,
} from "../../db/library.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { personByEmail } from "../../db/people.ts";
import { isAtLeast, lesserOf, type Role } from "../../db/workflows.ts";
import type { DatasetName } from "../commands/library/requests.ts";
import {
  findDataset,
  findDatasetToChange,
  isLive,
  requireDatasetRole,
} from "../execute/library/finding.ts";
import { loadCell, loadFile } from "../execute/library/loading.ts";
import { publish, targetOf } from "../execute/library/publishing.ts";
import { setRoles } from "../execute/library/sharing.ts";
import { ceilingOf, requireUser } from "./access.ts";
import { limitedBody } from "./bodies.ts";
import {
  DATASET,
  datasetPath,
  datasetSummary,
  datasetView,
  flag,
  ownerQuery,
  summaryOfDataset,
  summaryOfVersion,
} from "./dataset-schemas.ts";
import type { Api, Request } from "./environment.ts";
import { admitRun, requireRoom, withinQuota } from "./limits.ts";
import { email, role, summaryOfMember } from "./person-schemas.ts";
import { Refusal } from "./problems.ts";
import { BYTES, ERRORS, json, jsonBody, message, noControls } from "./schemas.ts";

const uploadQuery = ownerQuery.extend({
  file: z.string().min(1).max(255).check(noControls).optional()
    .describe("The file's name. Its ending tells the format, and the register keeps it."),
  append: flag.describe("Put the rows below those of the last version."),
  overwrite: flag.describe("With `false`, fail if the name is taken."),
  options: z.string().max(2000).default("").describe("Those of `load`, such as `sheet=2`."),
  raw: flag.describe("Keep the file as it is, and do not read it as a table."),
});

const published = z.object({
  version: z.int(),
  rows: z.int().nullable(),
  messages: z.array(message),
});

export type PublishedVersion = z.infer<typeof published>;

function withinToken(c: Request, dataset: Dataset): Dataset {
  return { ...dataset, role: lesserOf(dataset.role, ceilingOf(c)) };
}

async function requireDataset(c: Request, named: DatasetName, least: Role): Promise<Dataset> {
  const find = ["GET", "HEAD"].includes(c.req.method) ? findDataset : findDatasetToChange;
  const dataset = await find(c.env.site.catalog, requireUser(c), named, { withBin: true });
  return requireDatasetRole(withinToken(c, dataset), least);
}

function addVersionRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "get",
      path: "/library",
      summary: "Lists the caller's datasets, and those shared with them",
      request: { query: z.object({ bin: flag.describe("List those in the bin instead.") }) },
      responses: { 200: json("Last changed first.", z.array(datasetSummary)), ...ERRORS },
    }),
    async (c) => {
      const inBin = c.req.valid("query").bin === "true";
      const datasets = (await datasetsOf(c.env.site.catalog, requireUser(c)))
        .filter((one) => inBin ? !isLive(one) && isAtLeast(one.role, "editor") : isLive(one));
      return c.json(datasets.map((one) => summaryOfDataset(withinToken(c, one))), 200);
    },
  );

  api.openapi(
    createRoute({
      method: "get",
      path: DATASET,
      summary: "Reads a dataset's versions and members",
      request: { params: datasetPath, query: ownerQuery },
      responses: { 200: json("The dataset; versions newest first.", datasetView), ...ERRORS },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const named = { ...c.req.valid("param"), ...c.req.valid("query") };
      const dataset = await requireDataset(c, named, "viewer");
      const [versions, members] = await Promise.all([
        versionsOf(catalog, [dataset.id]),
        membersOfDataset(catalog, dataset.id),
      ]);
      return c.json({
        ...summaryOfDataset(dataset),
        versions: versions.map(summaryOfVersion),
        members: members.map((member) => summaryOfMember(member, dataset.owner)),
      }, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "put",
      path: DATASET,
      summary: "Adds a file to the library, as a new version of a dataset",
      request: {
        params: datasetPath,
        query: uploadQuery,
        body: { required: true, content: { "application/octet-stream": { schema: BYTES } } },
      },
      responses: { 200: json("It is stored. Earlier versions are kept.", published), ...ERRORS },
    }),
    async (c) => {
      const user = requireUser(c);
      const { name } = c.req.valid("param");
      const { owner, file: fileName, append, overwrite, options, raw } = c.req.valid("query");
      const target = await targetOf(c.env.site, user, { name, owner });
      if (c.req.header("Content-Type")?.startsWith("multipart/form-data")) {
        throw new Refusal(415, "Send the file's own bytes, not a form: curl --data-binary @FILE");
      }
      const cell = raw === "true" ? undefined : loadCell(fileName ?? name, options);
      const site = await admitRun(c, target);
      const batch = new ObjectBatch(site.objects);
      const body = withinQuota(c, target.owner, limitedBody(c, site.uploadBytes));
      const file = await batch.writeFile(body);
      await commit(site.catalog, await batch.statements());
      const { artifact, messages } = cell === undefined
        ? { artifact: { hash: file.hash, kind: "file" } as const, messages: [] }
        : await loadFile(site, batch, cell, file.hash);
      const made = await publish(site, batch, target, {
        artifact,
        append: append === "true",
        overwrite: overwrite !== "false",
        source: fileName === undefined ? "file" : `file "${fileName}"`,
        maker: user.id,
        admit: (bytes) => requireRoom(c, target.owner, bytes),
      });
      return c.json({ ...made, messages: [...messages, ...made.messages] }, 200);
    },
  );
}

function addBinRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "delete",
      path: DATASET,
      summary: "Moves a dataset to the bin, or deletes it for good",
      request: {
        params: datasetPath,
        query: ownerQuery.extend({ purge: flag.describe("For good, which frees its room.") }),
      },
      responses: { 204: { description: "Workflows keep what they have downloaded." }, ...ERRORS },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const { purge, owner } = c.req.valid("query");
      const named = { ...c.req.valid("param"), owner };
      const { id } = await requireDataset(c, named, purge === "true" ? "owner" : "editor");
      await binDatasets(catalog, [id], Date.now());
      if (purge === "true") {
        await purgeDataset(catalog, id);
      }
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "post",
      path: `${DATASET}/restore`,
      summary: "Takes a dataset out of the bin",
      request: { params: datasetPath, query: ownerQuery },
      responses: { 204: { description: "It is as it was." }, ...ERRORS },
    }),
    async (c) => {
      const named = { ...c.req.valid("param"), ...c.req.valid("query") };
      await binDatasets(c.env.site.catalog, [(await requireDataset(c, named, "editor")).id], null);
      return c.body(null, 204);
    },
  );
}

function addRoleRoutes(api: Api): void {
  const request = { params: datasetPath.extend({ email }), query: ownerQuery };

  api.openapi(
    createRoute({
      method: "put",
      path: `${DATASET}/members/{email}`,
      summary: "Gives somebody a role in a dataset",
      request: { ...request, body: jsonBody(z.strictObject({ role })) },
      responses: { 204: { description: "They have it." }, ...ERRORS },
    }),
    async (c) => {
      const { name, email } = c.req.valid("param");
      const dataset = await requireDataset(c, { name, ...c.req.valid("query") }, "editor");
      await setRoles(c.env.site.catalog, dataset, [email], c.req.valid("json").role);
      return c.body(null, 204);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: `${DATASET}/members/{email}`,
      summary: "Takes somebody's role in a dataset away; any member may leave",
      request,
      responses: { 204: { description: "They have none." }, ...ERRORS },
    }),
    async (c) => {
      const { catalog } = c.env.site;
      const { name, email } = c.req.valid("param");
      const dataset = await requireDataset(c, { name, ...c.req.valid("query") }, "viewer");
      const isLeaving = (await personByEmail(catalog, email))?.id === requireUser(c).id;
      // Over their own role, everybody has an owner's say.
      await setRoles(catalog, isLeaving ? { ...dataset, role: "owner" } : dataset, [email], null);
      return c.body(null, 204);
    },
  );
}

export function addLibraryRoutes(api: Api): void {
  addVersionRoutes(api);
  addBinRoutes(api);
  addRoleRoutes(api);
}
