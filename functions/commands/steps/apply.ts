import { defineCommand } from "../command.ts";
import { runSteps, STEPS, VALUES } from "./run-steps.ts";

export const apply = defineCommand({
  name: "apply",
  version: 1,
  parameters: {
    procedure: { type: "tag", help: "Its tag, as in `[top]`." },
    values: VALUES,
    language: {
      type: "choice",
      choices: ["sql", "js", "ts", "python"],
      optional: true,
      help: "Which of its bodies to run; the first unless told.",
    },
    steps: STEPS,
  },
  forms: ["{procedure} [with {values}]"],
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary:
      "Runs a procedure: a text of your library with parameters, and a body for each language.",
    details: "Arguments are passed as values, so a quote in one cannot change the code.",
    example: 'load "seattle-weather.csv"\napply [top] with rows = 3',
    needs: "a procedure named top",
  },
  run: ({ steps = [], values }, context) => runSteps({ steps, values, keepsNames: true }, context),
});
