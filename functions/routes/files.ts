import { createRoute, z } from "@hono/zod-openapi";
import { commit } from "../../db/catalog.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { applyEdit } from "../chain/edits.ts";
import { OutdatedError } from "../execute/revisions.ts";
import { requireBranch } from "./access.ts";
import { limitedBody } from "./bodies.ts";
import type { Api } from "./environment.ts";
import { withinQuota } from "./limits.ts";
import { notFound, Refusal } from "./problems.ts";
import { isMeantFor, save } from "./saving.ts";
import {
  BRANCH,
  branchPath,
  BYTES,
  ERRORS,
  hash,
  head,
  ifMatch,
  json,
  noControls,
} from "./schemas.ts";

const filePath = branchPath.extend({
  name: z.string().min(1).max(255).check(noControls)
    .describe("As `load` names it. Write a slash as %2F.")
    // macOS sends accents apart from their letters, and keyboards type them together.
    .overwrite((name) => name.normalize("NFC")),
});

export function addFileRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "put",
      path: `${BRANCH}/files/{name}`,
      summary: "Adds or replaces a file",
      request: {
        params: filePath,
        headers: ifMatch,
        body: { required: true, content: { "application/octet-stream": { schema: BYTES } } },
      },
      responses: {
        200: json("It is stored, in a new revision.", head.extend({ hash })),
        ...ERRORS,
      },
    }),
    async (c) => {
      const { site } = c.env;
      const { name, ...path } = c.req.valid("param");
      const place = await requireBranch(c, path, "editor");
      if (c.req.header("Content-Type")?.startsWith("multipart/form-data")) {
        throw new Refusal(415, "Send the file's own bytes, not a form: curl --data-binary @FILE");
      }
      if (!isMeantFor(c, place.branch.head)) {
        throw new OutdatedError(place.branch.head);
      }
      const batch = new ObjectBatch(site.objects);
      const file = await batch.writeFile(
        withinQuota(c, place.workflow.owner, limitedBody(c, site.uploadBytes)),
      );
      await commit(site.catalog, await batch.statements());
      const head = await save(
        c,
        place,
        (draft) => applyEdit(draft, { op: "put-file", name, file }),
      );
      return c.json({ hash: file.hash, head }, 200);
    },
  );

  api.openapi(
    createRoute({
      method: "delete",
      path: `${BRANCH}/files/{name}`,
      summary: "Takes a file out of the branch; earlier revisions keep it",
      request: { params: filePath, headers: ifMatch },
      responses: { 200: json("It was taken out.", head), ...ERRORS },
    }),
    async (c) => {
      const { name, ...path } = c.req.valid("param");
      const head = await save(c, await requireBranch(c, path, "editor"), (draft) => {
        if (!Object.hasOwn(draft.files, name)) {
          throw notFound("file");
        }
        return applyEdit(draft, { op: "remove-file", name });
      });
      return c.json({ head }, 200);
    },
  );
}
