import { readLog } from "../../functions/execute/history.ts";
import { JSON_OPTION, printJson, printLines } from "./listing.ts";
import { BRANCH_OPTION, withWorkflow, WORKFLOW_HELP } from "./opening.ts";
import { defineSubcommand, EXIT, wholeNumber } from "./subcommand.ts";
import { tell } from "./terminal.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn log WORKFLOW [-n COUNT] [--branch NAME] [--json]

Lists the revisions, newest first: hash, time in UTC, author, and what changed.
${WORKFLOW_HELP}

  -n, --limit COUNT  50 unless told
  --branch NAME      main unless told
  --json             Print JSON
  --data DIR         The data folder`,
  options: {
    limit: { type: "string", short: "n", default: "50" },
    ...BRANCH_OPTION,
    ...JSON_OPTION,
  },
  operands: ["WORKFLOW"],
  run(call) {
    const limit = wholeNumber("--limit", call.options.limit, 1);
    return withWorkflow(call, call.operands[0], async ({ machine, branch }) => {
      const revisions = await readLog(machine, branch.head, limit);
      const lines = revisions.map(({ hash, time, author, summary }) => ({
        fields: [hash.slice(0, 8), time.slice(0, 19).replace("T", " "), author, summary],
      }));
      await (call.options.json ? printJson({ revisions }) : printLines(lines));
      if (revisions.at(-1)?.parents.length) {
        tell("There are earlier revisions: raise --limit to see them.");
      }
      return EXIT.done;
    });
  },
});
