import { counted } from "../../functions/chain/counted.ts";
import { applyEdit } from "../../functions/chain/edits.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { SIGNATURES } from "../../functions/commands/registry.ts";
import { lineNumbers, printScript } from "../../functions/script/print.ts";
import { refreshCell } from "../../functions/script/refresh.ts";
import { isPinned } from "../../functions/script/wiring.ts";
import { deliver } from "./output.ts";
import { defineSubcommand, EXIT, wholeNumber } from "./subcommand.ts";
import { tell } from "./terminal.ts";
import { readWorkflowFile } from "./workflow-file.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn refresh FILE [--line N]

A pinned cell, such as a load from a URL, keeps its first result. This writes a new
refreshed=STAMP on the pinned cells of FILE, so that the next run executes them again.

  --line N  Only the cell on line N`,
  options: { line: { type: "string" } },
  operands: ["FILE"],
  async run({ options, operands: [name] }) {
    const line = options.line === undefined ? undefined : wholeNumber("--line", options.line, 1);
    const { draft } = await readWorkflowFile(name);
    const starts = lineNumbers(draft);
    const chosen = draft.entries.filter(({ cell }, index) => {
      const end = starts[index] + cell.text.split(/\r\n|\r|\n/).length;
      const isChosen = line === undefined || (line >= starts[index] && line < end);
      return isChosen && isPinned(cell, SIGNATURES);
    });
    if (chosen.length === 0 && line !== undefined) {
      throw new ProblemError(`There is no pinned cell on line ${line} of ${name}.`, {
        mend: "Other cells run again by themselves when their inputs change.",
      });
    }
    const stamp = new Date().toISOString();
    const refreshed = chosen.reduce(
      (edited, { id, cell }) =>
        applyEdit(edited, { op: "update", id, cell: refreshCell(cell, stamp, SIGNATURES) }),
      draft,
    );
    if (chosen.length > 0) {
      await deliver([printScript(refreshed)], name);
    }
    tell(`Refreshed ${counted(chosen.length, "pinned cell")}.`);
    return EXIT.done;
  },
});
