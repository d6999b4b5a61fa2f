import { type Command, defineCommand } from "../command.ts";
import { FORMAT, HOST_STEP, INPUTS, NEEDS_HOST, STEP_OPTIONS } from "./options.ts";
import type { ScriptWork } from "./requests.ts";

function script(language: ScriptWork["language"], help: Command["help"]): Command {
  return defineCommand({
    ...HOST_STEP,
    name: language,
    parameters: {
      code: { type: "verbatim", help: "The script." },
      inputs: INPUTS,
      outputs: {
        type: "text",
        optional: true,
        help: "The files that it writes for the cells below, with commas between them.",
      },
      format: FORMAT,
      ...STEP_OPTIONS,
    },
    forms: [],
    fences: [language],
    writes: "current",
    help: { ...help, needs: NEEDS_HOST },
    run: async (args, context) =>
      (await import("./run-step.ts")).runStep({ command: language, args }, context),
  });
}

export const sh = script("sh", {
  summary: "Runs a shell script on the host. What it prints is the new current value.",
  details: "It runs in a fresh folder, with the current table as `input.csv`, and stops at the " +
    "first command that fails. See [Host steps](host-steps.md).",
  example:
    'load "seattle-weather.csv"\n```sh outputs=first.csv\nhead -n 4 input.csv > first.csv\n' +
    '```\nload "first.csv"',
});

export const bash = script("bash", {
  summary: "Runs a script as `sh` does, but with Bash and its `pipefail`.",
  example: "```bash format=csv\necho n\nprintf '%s\\n' {1..5}\n```",
});

export const r = script("r", {
  summary: "Runs a script as `sh` does, but with Rscript.",
  example: 'load "seattle-weather.csv"\n```r format=csv\ndays <- read.csv("input.csv")\n' +
    "write.csv(aggregate(wind ~ weather, days, mean), row.names = FALSE)\n```",
});
