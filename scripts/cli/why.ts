import { dependenciesOf, lineFor } from "./dependencies.ts";
import { JSON_OPTION, printJson, printLines } from "./listing.ts";
import { BRANCH_OPTION, withWorkflow, WORKFLOW_HELP } from "./opening.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn why WORKFLOW CELL [--branch NAME] [--json]

Lists the cells and files that a cell rests on, and last the cell itself.
CELL is a line's number or a stored name. ${WORKFLOW_HELP}

  --branch NAME  main unless told
  --json         Print JSON
  --data DIR     The data folder`,
  options: { ...BRANCH_OPTION, ...JSON_OPTION },
  operands: ["WORKFLOW", "CELL"],
  run: (call) =>
    withWorkflow(call, call.operands[0], async (opened) => {
      const { nodes, find } = await dependenciesOf(opened);
      const cell = find(call.operands[1]);
      const wanted = new Set(cell.needs);
      // A cell needs only cells above it, so one pass upwards finds them all.
      for (const node of nodes.toReversed()) {
        if (wanted.has(node.line)) {
          node.needs.forEach((line) => wanted.add(line));
        }
      }
      const cells = nodes.filter(({ line }) => wanted.has(line));
      const files = [...new Set([...cells, cell].flatMap((node) => node.files))];
      await (call.options.json
        ? printJson({ cell, cells, files })
        : printLines([...cells, cell].map(lineFor)));
      return EXIT.done;
    }),
});
