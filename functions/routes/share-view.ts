/** All that the shared page needs to open, in one answer. */
import { z } from "@hono/zod-openapi";
import { readShare, type Share } from "../../db/shares.ts";
import type { Workflow } from "../../db/workflows.ts";
import type { Hash } from "../chain/hash.ts";
import { readObject } from "../chain/store.ts";
import { fetchTimes } from "../execute/fetch-times.ts";
import { readDraft } from "../execute/revisions.ts";
import type { Services } from "../execute/services.ts";
import { catchUp } from "../execute/snapshots.ts";
import { bundleOf } from "./bundle.ts";
import type { Request } from "./environment.ts";
import { notFound } from "./problems.ts";
import { fetchedTimes, hash, objectTexts } from "./schemas.ts";

export const reading = z.object({
  title: z.string(),
  accent: z.string().nullable(),
  font: z.string().nullable(),
  snapshot: hash,
  fetched: fetchedTimes,
  objects: objectTexts,
});

export type Reading = z.infer<typeof reading>;

/** A share as it stands: one that follows a branch is brought up to date first. */
export async function requireShare(
  c: Request,
  id: string,
): Promise<{ share: Share; workflow: Workflow }> {
  const { site } = c.env;
  const found = await readShare(site.catalog, id);
  if (found === undefined) {
    throw notFound("share");
  }
  const { share, workflow, branch } = found;
  const snapshot = branch
    ? await catchUp(site, { workflow, branch }, share.snapshot)
    : share.snapshot;
  return { share: { ...share, snapshot }, workflow };
}

export async function readingOf(
  services: Services,
  snapshot: Hash,
  workflow: Workflow,
): Promise<Reading> {
  const { objects } = services;
  const { title, accent, font } = workflow;
  await objects.prefetch(snapshot, "result");
  const { revision: head, cells } = await readObject(objects, snapshot, "snapshot");
  const { revision, draft } = await readDraft(services, head);
  const hashes = cells.flatMap((cell) => cell.result ?? []);
  const results = await Promise.all(hashes.map((one) => readObject(objects, one, "result")));
  const keys = cells.flatMap((cell) => cell.key ?? []);
  const chain = [snapshot, head, ...revision.cells.map(({ cell }) => cell), ...keys, ...hashes];
  const outcomes = cells.map((cell, index) => ({ ...cell, entry: draft.entries[index] }));
  const fetched = await fetchTimes(services, workflow, outcomes);
  const bundle = await bundleOf(objects, chain, results);
  return { title, accent, font, snapshot, fetched, objects: bundle };
}
