import { createRoute, z } from "@hono/zod-openapi";
import { type Draft, newCellId } from "../chain/draft.ts";
import { applyEdit, type Edit } from "../chain/edits.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { checkSize, parseCell } from "../script/parse.ts";
import { requireBranch } from "./access.ts";
import type { Api } from "./environment.ts";
import { save } from "./saving.ts";
import { BRANCH, branchPath, ERRORS, head, ifMatch, json, jsonBody } from "./schemas.ts";

export const cellId = z.string().regex(/^[\w-]{1,40}$/);

const id = cellId;
const after = id.nullable().describe("The id of the cell above; null for the top.");
const text = z.string().describe("The text of one cell.");

const edit = z.discriminatedUnion("op", [
  z.strictObject({
    op: z.literal("insert"),
    id: id.optional(),
    after,
    text,
    frozen: z.boolean().optional(),
  }),
  z.strictObject({ op: z.literal("update"), id, text }),
  z.strictObject({ op: z.literal("move"), id, after }),
  z.strictObject({ op: z.enum(["delete", "freeze", "thaw"]), id }),
]).openapi("Edit");

export type EditRequest = z.infer<typeof edit>;

function editOf(request: EditRequest): Edit {
  if (request.op !== "insert" && request.op !== "update") {
    return request;
  }
  const cell = parseCell(request.text.toWellFormed(), SIGNATURES);
  return { ...request, id: request.id ?? newCellId(), cell };
}

export function addEditRoutes(api: Api): void {
  api.openapi(
    createRoute({
      method: "post",
      path: `${BRANCH}/edits`,
      summary: "Edits cells by id, all together or not at all, and runs nothing",
      request: {
        params: branchPath,
        headers: ifMatch,
        body: jsonBody(z.strictObject({ edits: z.array(edit).min(1).max(2000) })),
      },
      responses: {
        200: json(
          "They were saved.",
          head.extend({ ids: z.array(id).describe("Each edit's cell.") }),
        ),
        ...ERRORS,
      },
    }),
    async (c) => {
      const place = await requireBranch(c, c.req.valid("param"), "editor");
      const edits = c.req.valid("json").edits.map(editOf);
      const change = (draft: Draft) => checkSize(edits.reduce(applyEdit, draft));
      const ids = edits.flatMap((each) => "id" in each ? [each.id] : []);
      return c.json({ head: await save(c, place, change), ids }, 200);
    },
  );
}
