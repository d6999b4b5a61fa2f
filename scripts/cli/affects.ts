import { dependenciesOf, lineFor, type Node } from "./dependencies.ts";
import { JSON_OPTION, printJson, printLines } from "./listing.ts";
import { BRANCH_OPTION, withWorkflow, WORKFLOW_HELP } from "./opening.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { tell } from "./terminal.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn affects WORKFLOW CELL [--branch NAME] [--json]

Lists the cells that may run again if a cell or a file changes.
CELL is a line's number, a stored name, or a file as the workflow names it.
${WORKFLOW_HELP}

  --branch NAME  main unless told
  --json         Print JSON
  --data DIR     The data folder`,
  options: { ...BRANCH_OPTION, ...JSON_OPTION },
  operands: ["WORKFLOW", "CELL"],
  run: (call) =>
    withWorkflow(call, call.operands[0], async (opened) => {
      const word = call.operands[1].normalize("NFC");
      const { nodes, find } = await dependenciesOf(opened);
      const isFile = nodes.some(({ files }) => files.includes(word));
      const changed = new Set(isFile ? [] : [find(word).line]);
      const cells: Node[] = [];
      for (const node of nodes) {
        if (node.files.includes(word) || node.needs.some((line) => changed.has(line))) {
          changed.add(node.line);
          cells.push(node);
        }
      }
      await (call.options.json ? printJson({ cells }) : printLines(cells.map(lineFor)));
      if (cells.length === 0) {
        tell("No cell rests on it.");
      }
      return EXIT.done;
    }),
});
