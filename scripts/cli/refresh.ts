import { counted } from "../../functions/chain/counted.ts";
import { applyEdit } from "../../functions/chain/edits.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { lineNumbers, printScript } from "../../functions/script/print.ts";
import { hasOwnPrompt, refreshRows } from "../../functions/script/retry.ts";
import { isPinned } from "../../functions/script/wiring.ts";
import { deliver } from "./output.ts";
import { defineSubcommand, EXIT, wholeNumber } from "./subcommand.ts";
import { tell } from "./terminal.ts";
import { readWorkflowFile } from "./workflow-file.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn refresh FILE [--line N] [--failed]

A pinned cell, such as a load from a URL, keeps its first result. This writes a new
refreshed=STAMP on the pinned cells of FILE, so that the next run executes them again.

  --line N  Only the cell on line N
  --failed  Only the prompt cells, and of those only the rows that got no answer`,
  options: { line: { type: "string" }, failed: { type: "boolean" } },
  operands: ["FILE"],
  async run({ options, operands: [name] }) {
    const line = options.line === undefined ? undefined : wholeNumber("--line", options.line, 1);
    const { draft } = await readWorkflowFile(name);
    const starts = lineNumbers(draft);
    const chosen = draft.entries.filter(({ cell }, index) => {
      const end = starts[index] + cell.text.split(/\r\n|\r|\n/).length;
      const isChosen = line === undefined || (line >= starts[index] && line < end);
      return isChosen && (options.failed ? hasOwnPrompt : isPinned)(cell, SIGNATURES);
    });
    const kind = options.failed ? "prompt cell" : "pinned cell";
    if (chosen.length === 0 && line !== undefined) {
      throw new ProblemError(`There is no ${kind} on line ${line} of ${name}.`, {
        mend: "Other cells run again by themselves when their inputs change.",
      });
    }
    const stamp = new Date().toISOString();
    const rows = options.failed ? "failed" : "all";
    const refreshed = chosen.reduce(
      (edited, { id, cell }) =>
        applyEdit(edited, { op: "update", id, cell: refreshRows(cell, rows, stamp, SIGNATURES) }),
      draft,
    );
    if (chosen.length > 0) {
      await deliver([printScript(refreshed)], name);
    }
    tell(`Refreshed ${counted(chosen.length, kind)}.`);
    return EXIT.done;
  },
});
