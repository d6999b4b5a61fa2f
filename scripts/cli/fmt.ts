import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { layOut } from "../../functions/script/layout.ts";
import { JSON_OPTION, printJson, printLines } from "./listing.ts";
import { deliver } from "./output.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { readWorkflowFile } from "./workflow-file.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn fmt FILE… [--check] [--json]

Lays out each file's commands in one way, and prints the names of those that changed. Comments,
prose and code stay as they are, and no cell runs again because of it.

  --check  Change nothing, and exit with 1 if a file would change
  --json   Print the names as JSON`,
  options: { check: { type: "boolean" }, ...JSON_OPTION },
  operands: ["FILE…"],
  async run({ options, operands }) {
    const changed: string[] = [];
    for (const name of operands) {
      const { text, draft } = await readWorkflowFile(name);
      const laidOut = layOut(draft, SIGNATURES);
      if (laidOut !== text) {
        changed.push(name);
        await (options.check || deliver([laidOut], name));
      }
    }
    await (options.json
      ? printJson({ changed })
      : printLines(changed.map((name) => ({ fields: [name] }))));
    return options.check && changed.length > 0 ? EXIT.failed : EXIT.done;
  },
});
