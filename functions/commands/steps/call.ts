import { ProblemError } from "../../chain/problem.ts";
import { fileRole } from "../../script/wiring.ts";
import { defineCommand } from "../command.ts";
import { runSteps, STEPS, VALUES } from "./run-steps.ts";

export const call = defineCommand({
  name: "call",
  version: 1,
  parameters: {
    workflow: { type: "text", help: "Its title or id; on the command line, a `.cairn` file." },
    values: VALUES,
    revision: {
      type: "text",
      optional: true,
      help: "The revision to run. Saving writes in the newest.",
    },
    steps: STEPS,
  },
  forms: ["{workflow} [with {values}]"],
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary: "Runs another workflow at a pinned revision, and gives its last output.",
    details: "Its results are reused. Its frozen cells and its effects are left out.",
    example: 'call "Rain in Seattle" with very_wet = 40',
    needs: "a workflow of that title",
  },
  run({ workflow, revision, steps, values }, context) {
    if (steps === undefined) {
      const what = revision === undefined
        ? `single workflow "${workflow}"`
        : `revision ${revision}`;
      throw new ProblemError(`You had no ${what} when this was saved.`, {
        mend: "Name it by its title or its id, and save again.",
        subject: revision ?? workflow,
      });
    }
    const files = Object.entries(context.inputs).filter(([role]) => role.startsWith(fileRole("")));
    return runSteps({ steps, values, keepsNames: true }, {
      ...context,
      inputs: Object.fromEntries(files),
    });
  },
});
