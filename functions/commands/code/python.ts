import { defineCommand } from "../command.ts";

export const python = defineCommand({
  name: "python",
  version: 1,
  parameters: {
    code: { type: "verbatim", help: "The code." },
    environment: {
      type: "text",
      optional: true,
      help: "A Python of the host, such as `default`, in place of the sandbox.",
    },
  },
  forms: [],
  fences: ["python", "py"],
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary: "Runs Python. Its last expression is the new current value.",
    details: "The current value is `input`, and a table is a list of dicts. Top-level names " +
      "without a leading underscore are handed to the cells below.",
    example: 'load "seattle-weather.csv"\n```python\nmost = max(day["wind"] for day in input)\n' +
      '[day for day in input if day["wind"] > 0.8 * most]\n```',
  },
  run: async ({ code, environment }, context) =>
    (await import("./run-python.ts")).runPython(code, context, environment),
});
