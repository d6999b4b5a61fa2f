import { createRoute, z } from "@hono/zod-openapi";
import { heldKinds } from "../../db/holdings.ts";
import type { Draft } from "../chain/draft.ts";
import type { Hash } from "../chain/hash.ts";
import type { Files } from "../chain/objects.ts";
import { readObject } from "../chain/store.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { parseScript } from "../script/parse.ts";
import { requireBranch } from "./access.ts";
import { bundleOf } from "./bundle.ts";
import { cellId } from "./edits.ts";
import type { Api, Request } from "./environment.ts";
import { notFound, Refusal } from "./problems.ts";
import { save } from "./saving.ts";
import {
  BRANCH,
  branchPath,
  ERRORS,
  hash,
  head,
  ifMatch,
  json,
  jsonBody,
  noControls,
  objectTexts,
} from "./schemas.ts";

const fileName = z.string().min(1).max(255).check(noControls);

const draftRequest = z.strictObject({
  script: z.string().describe("The workflow as text."),
  ids: z.array(cellId).refine((ids) => new Set(ids).size === ids.length, "expected no id twice")
    .describe("The id of each of its cells, in order."),
  files: z.array(z.strictObject({ name: fileName, hash }))
    .describe("Its files. Each must be in some revision of this workflow already."),
});

const savedDraft = head.extend({ objects: objectTexts });

export type DraftRequest = z.infer<typeof draftRequest>;
export type SavedDraft = z.infer<typeof savedDraft>;

/** Naming a hash grants nothing: only a file that the workflow holds may be put in a revision. */
async function heldFiles(
  c: Request,
  workflow: string,
  files: DraftRequest["files"],
): Promise<Files> {
  const { catalog, objects } = c.env.site;
  const held = await heldKinds(catalog, workflow, files.map(({ hash }) => hash));
  const hashes = new Set(held.filter(({ kind }) => kind === "file").map(({ hash }) => hash));
  if (!files.every(({ hash }) => hashes.has(hash))) {
    throw notFound("file");
  }
  const entries = files.map(async ({ name, hash }) =>
    [name.toWellFormed().normalize("NFC"), { hash, size: await objects.sizeOf(hash) }] as const
  );
  return Object.fromEntries(await Promise.all(entries));
}

function withIds(draft: Draft, ids: readonly string[]): Draft {
  if (ids.length !== draft.entries.length) {
    const counts = `${ids.length} ids were given for ${draft.entries.length} cells`;
    throw new Refusal(422, `Each cell needs one id, but ${counts}.`);
  }
  return { ...draft, entries: draft.entries.map((entry, at) => ({ ...entry, id: ids[at] })) };
}

export function addDraftRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "put",
      path: `${BRANCH}/draft`,
      summary: "Saves the text, the cells' ids and the files together, and runs nothing",
      request: { params: branchPath, headers: ifMatch, body: jsonBody(draftRequest) },
      responses: {
        200: json("It was saved. The revision comes along, with its new cells.", savedDraft),
        ...ERRORS,
      },
    }),
    async (c) => {
      const { objects } = c.env.site;
      const place = await requireBranch(c, c.req.valid("param"), "editor");
      const { script, ids, files: named } = c.req.valid("json");
      const files = await heldFiles(c, place.workflow.id, named);
      const head = await save(
        c,
        place,
        (draft) =>
          withIds(parseScript(script.toWellFormed(), SIGNATURES, { ...draft, files }), ids),
      );
      const cellsOf = async (revision: Hash) =>
        (await readObject(objects, revision, "revision")).cells.map(({ cell }) => cell);
      const known = new Set(await cellsOf(place.branch.head));
      const fresh = (await cellsOf(head)).filter((cell) => !known.has(cell));
      return c.json({ head, objects: await bundleOf(objects, [head, ...fresh], []) }, 200);
    },
  );
}
