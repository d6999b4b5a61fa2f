import { ProblemError } from "../../functions/chain/problem.ts";
import { JSON_OPTION, printJson, printLines } from "./listing.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn why WORKFLOW CELL [--branch NAME] [--json], or cairn why FILE [-o FILE]

With a cell, lists the cells and files that it rests on, and last the cell itself. CELL is a line's
number or a stored name. WORKFLOW is a file, or an id that "cairn list" shows.

With a file, lists the commands that made it, as "cairn sh", "shell" and "redo" recorded them.

  --branch NAME      main unless told
  --json             Print JSON
  --format FORMAT    For a file: text, json, html (a report with a graph), sh (a script that makes
                     it again) or au (SciCommander's JSON). Without it, what -o's ending names
  -o, --output FILE  For a file: write to FILE
  --data DIR         The data folder`,
  options: {
    branch: { type: "string" },
    format: { type: "string" },
    output: { type: "string", short: "o" },
    ...JSON_OPTION,
  },
  operands: ["WORKFLOW or FILE", "[CELL]"],
  async run(call) {
    const { branch, json, output, format } = call.options;
    const [name, word] = call.operands;
    if (word === undefined) {
      if (branch !== undefined || name.endsWith(".cairn")) {
        throw new ProblemError("CELL is missing.", { mend: "Give a line's number or a name." });
      }
      const { explainFile } = await import("./why-file.ts");
      return explainFile({ ...call, name, output, format: json ? "json" : format });
    }
    if (format !== undefined || output !== undefined) {
      throw new ProblemError("--format and -o are for a file, not a cell.");
    }
    // These load every command, which a file's lineage has no need of.
    const { withWorkflow } = await import("./opening.ts");
    const { dependenciesOf, lineFor } = await import("./dependencies.ts");
    return withWorkflow(call, name, async (opened) => {
      const { nodes, find } = await dependenciesOf(opened);
      const cell = find(word);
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
    });
  },
});
