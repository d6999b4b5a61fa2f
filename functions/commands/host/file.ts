import { defineCommand } from "../command.ts";
import { HOST_STEP, NEEDS_HOST, optionalText, STEP_OPTIONS } from "./options.ts";
import { EDITS } from "./requests.ts";

export const file = defineCommand({
  ...HOST_STEP,
  name: "file",
  parameters: {
    code: { type: "verbatim", help: "What the file is to hold." },
    path: optionalText("The file, which is made if it is not there."),
    edit: {
      type: "choice",
      choices: EDITS,
      optional: true,
      help: "What the fence holds: the whole `content` unless told, a `line`, a marked `block`, " +
        "`ini` settings, or a `json` merge patch.",
    },
    replacing: optionalText("For a line: a regular expression for the lines that it replaces."),
    marker: optionalText("For a block: the comment that marks it, `# Cairn` unless told."),
    absent: {
      type: "boolean",
      alone: true,
      optional: true,
      help: "Removes the file, line, block or settings instead.",
    },
    mode: optionalText("The file's permissions, such as `640`."),
    validate: optionalText("A shell command. Unless it succeeds, the edit is taken back."),
    ...STEP_OPTIONS,
  },
  forms: [],
  fences: ["file"],
  writes: "nothing",
  help: {
    summary: "Edits a file on a host, atomically.",
    details: "Its outcome is `ok` if the file changed, and `skipped` if it was right already. " +
      "See [Host steps](host-steps.md).",
    example: "```file path=app.ini edit=ini\n[server]\nport = 8080\n```",
    needs: NEEDS_HOST,
  },
  run: async (args, context) =>
    (await import("./run-step.ts")).runStep({ command: "file", args }, context),
});
