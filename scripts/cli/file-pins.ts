import { dirname, isAbsolute, join } from "node:path";
import { applyEdit } from "../../functions/chain/edits.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import type { Pinning } from "../../functions/execute/pins.ts";
import { pinTemplates } from "../../functions/execute/step-pins.ts";
import { parseCell } from "../../functions/script/parse.ts";
import { printScript } from "../../functions/script/print.ts";
import { withOption } from "../../functions/script/refresh.ts";
import type { WorkflowFile } from "./workflow-file.ts";

/**
 * The file with each `call "other.cairn"` pinned to what that file holds now, and its templates
 * filled in, since they may load files.
 */
export async function withPins(
  file: WorkflowFile,
  saving: Pick<Pinning, "services" | "user">,
  callers: readonly string[],
  headOf: (name: string) => Promise<Hash>,
): Promise<WorkflowFile> {
  if (callers.includes(file.path)) {
    throw new ProblemError(`"${file.name}" calls itself.`);
  }
  let { draft } = file;
  for (const { id, cell } of file.draft.entries) {
    const expanded = await pinTemplates(cell, saving);
    draft = expanded ? applyEdit(draft, { op: "update", id, cell: expanded.cell }) : draft;
    const name = String(cell.args.workflow);
    if (cell.command === "call" && cell.args.revision === undefined && name.endsWith(".cairn")) {
      const head = await headOf(isAbsolute(name) ? name : join(dirname(file.name), name));
      const pinned = parseCell(withOption(cell.text, "revision", head), SIGNATURES);
      draft = applyEdit(draft, { op: "update", id, cell: pinned });
    }
  }
  return draft === file.draft ? file : { ...file, draft, text: printScript(draft) };
}
