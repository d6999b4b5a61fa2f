import { forecastsOf } from "../../functions/execute/models/forecast.ts";
import { withSettings } from "../../functions/execute/parameters.ts";
import { type PlannedCell, planOf } from "../../functions/execute/plan.ts";
import { plannedText } from "../../functions/script/model-use.ts";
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

Says which cells a run would execute, and why, and how many model calls each would make
once its inputs are there. It runs nothing.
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
      const planned = await planOf(opened.machine, opened, draft);
      const forecasts = await forecastsOf(opened.machine, opened, draft);
      const cells = planned.map((cell) => {
        const forecast = forecasts.get(cell.id);
        return forecast
          ? {
            ...cell,
            reason: `${cell.reason}; it ${plannedText(forecast)}`,
            calls: forecast.planned,
          }
          : cell;
      });
      await (call.options.json ? printJson({ cells }) : printLines(cells.map((cell) => ({
        fields: [`line ${cell.line}`, cell.plan, excerptOf(cell), cell.reason],
        colour: COLOURS[cell.plan],
      }))));
      return EXIT.done;
    }),
});
