/** The shapes of the library's routes. */
import { z } from "@hono/zod-openapi";
import type { Dataset, RegisteredVersion } from "../../db/library.ts";
import { ARTIFACT_KINDS } from "../chain/artifacts.ts";
import { email, memberSummary, role, time, timeOf, timeOrNull } from "./person-schemas.ts";
import { hash } from "./schemas.ts";

export const DATASET = "/library/{name}";

export const datasetPath = z.object({ name: z.string().describe("Write a slash as %2F.") });

export const ownerQuery = z.object({
  owner: email.optional().describe("The address of its owner, if that is not you."),
});

export const flag = z.enum(["true", "false"]).optional();

const versionSummary = z.object({
  version: z.int(),
  hash: hash.describe("For `/tables/{hash}` or `/objects/{hash}`."),
  kind: z.enum(ARTIFACT_KINDS),
  change: z.enum(["replace", "append"]),
  rows: z.int().nullable(),
  columns: z.int().nullable(),
  bytes: z.int(),
  source: z.string(),
  maker: z.string(),
  time,
}).openapi("DatasetVersion");

export const datasetSummary = z.object({
  name: z.string(),
  owner: z.string(),
  role,
  deletedAt: time.nullable().describe("When it went into the bin."),
  newest: versionSummary,
}).openapi("Dataset");

export const datasetView = datasetSummary.extend({
  versions: z.array(versionSummary),
  members: z.array(memberSummary),
});

export type VersionSummary = z.infer<typeof versionSummary>;
export type DatasetSummary = z.infer<typeof datasetSummary>;
export type DatasetView = z.infer<typeof datasetView>;

export function summaryOfVersion(registered: RegisteredVersion): VersionSummary {
  const { version, artifact: hash, kind, change, rows, columns, bytes, source } = registered;
  const made = { maker: registered.makerEmail, time: timeOf(registered.createdAt) };
  return { version, hash, kind, change, rows, columns, bytes, source, ...made };
}

export function summaryOfDataset(dataset: Dataset): DatasetSummary {
  const { name, ownerEmail: owner, role, deletedAt, newest } = dataset;
  return { name, owner, role, deletedAt: timeOrNull(deletedAt), newest: summaryOfVersion(newest) };
}
