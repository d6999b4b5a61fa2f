import { ProblemError } from "../../chain/problem.ts";
import { defineCommand } from "../command.ts";
import { runSteps, STEPS } from "./run-steps.ts";

/** A template of several commands. One of a single command is just that command. */
export const template = defineCommand({
  name: "template",
  version: 1,
  parameters: {
    steps: STEPS,
    wanted: { type: "text", optional: true, help: "A tag whose text was not in the library." },
    fault: { type: "text", optional: true, help: "Why the text does not fit where its tag is." },
  },
  forms: [],
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary: "`[name]` stands for a text of your library: some commands, or a part of one.",
    details: "Saving writes its version in, as `[name-v3]`.",
    example: 'load "seattle-weather.csv"\n[wet-days]',
    needs: "a template named wet-days",
  },
  run({ steps, wanted, fault }, context) {
    if (steps === undefined) {
      throw new ProblemError(fault ?? `There is no template [${wanted}].`, {
        mend: fault
          ? undefined
          : "Add it to your library and save again, or put the brackets in quotes.",
        subject: wanted,
      });
    }
    return runSteps({ steps, keepsNames: false }, context);
  },
});
