import { defineCommand } from "../command.ts";

export const prose = defineCommand({
  name: "prose",
  version: 1,
  parameters: { markdown: { type: "verbatim", help: "The text." } },
  forms: [],
  takesInput: false,
  writes: "nothing",
  help: {
    summary: "Markdown: a line that starts with `#` is a heading, one with `-` or `>` is prose.",
    example: "# Rain in Seattle\n> Four years of **daily** readings.",
  },
});
