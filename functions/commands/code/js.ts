import { defineCommand } from "../command.ts";

const definition = {
  version: 1,
  parameters: { code: { type: "verbatim", help: "The code." } },
  forms: [],
  takesInput: false,
  gives: "table",
  writes: "current",
} as const;

export const js = defineCommand({
  ...definition,
  name: "js",
  fences: ["js", "javascript"],
  help: {
    summary: "Runs JavaScript. Its last expression is the new current value.",
    details: "The current value is `input`, and a table is an array of objects. `export` hands a " +
      "name to the cells below.",
    example: 'load "seattle-weather.csv"\n```js\n' +
      "export const most = Math.max(...input.map((day) => day.wind));\n" +
      "input.filter((day) => day.wind > 0.8 * most)\n```",
  },
  run: async ({ code }, context) => (await import("./run-js.ts")).runJavaScript(code, context),
});

export const ts = defineCommand({
  ...definition,
  name: "ts",
  fences: ["ts", "typescript"],
  help: {
    summary: "Runs TypeScript, as `js` does. Its types are not checked.",
    example: 'load "seattle-weather.csv"\n```ts\ntype Day = { wind: number };\n' +
      "input.filter((day: Day) => day.wind > 8)\n```",
  },
  run: async ({ code }, context) =>
    (await import("./run-js.ts")).runJavaScript(code, context, true),
});
