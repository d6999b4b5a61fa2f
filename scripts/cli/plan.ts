import { withSettings } from "../../functions/execute/parameters.ts";
import { type PlannedCell, planOf } from "../../functions/execute/plan.ts";
import { excerptOf, JSON_OPTION, printJson, printLines } from "./listing.ts";
import { BRANCH_OPTION, withWorkflow, WORKFLOW_HELP } from "./opening.ts";
import { settingsOf } from "./settings.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import type { Colour } from "./terminal.ts";

const COLOURS: Readonly<Record<PlannedCell["plan"], Colour | undefined>> = {
  run: "green",
  maybe: "yellow",
  reuse: undefined,
  frozen: "dim",
  fail: "red",
  blocked: "red",
};

export const subcommand = defineSubcommand({
  help: `Usage: cairn plan WORKFLOW [--set NAME=VALUE] [--branch NAME] [--json]

Says which cells a run would execute, and why. It runs nothing.
${WORKFLOW_HELP}

  --set NAME=VALUE  Give a parameter another value; may be repeated
  --branch NAME     main unless told
  --json            Print JSON
  --data DIR        The data folder`,
  options: { set: { type: "string", multiple: true }, ...BRANCH_OPTION, ...JSON_OPTION },
  operands: ["WORKFLOW"],
  run: (call) =>
    withWorkflow(call, call.operands[0], async (opened) => {
      const draft = withSettings(opened.draft, settingsOf(call.options.set));
      const cells = await planOf(opened.machine, opened, draft);
      await (call.options.json ? printJson({ cells }) : printLines(cells.map((cell) => ({
        fields: [`line ${cell.line}`, cell.plan, excerptOf(cell), cell.reason],
        colour: COLOURS[cell.plan],
      }))));
      return EXIT.done;
    }),
});
