import { defineCommand } from "../command.ts";
import { NAME, OWNER } from "./requests.ts";

export const download = defineCommand({
  name: "download",
  version: 1,
  parameters: {
    name: NAME,
    version: { type: "integer", least: 1, optional: true, help: "Saving writes in the newest." },
    owner: OWNER,
  },
  forms: ["{name}"],
  takesInput: false,
  gives: "table",
  writes: "current",
  pinned: { parameter: "name", pattern: "" },
  help: {
    summary: "Reads one version of a dataset from the library.",
    details: "The version stays until you refresh the cell, or take `version=` out. Everybody " +
      "who can read the workflow can then read that version.",
    example: "download weather",
    needs: "a dataset in the library",
  },
  async run({ name, owner, version }, context) {
    const artifact = await context.ask("download", { name, owner, version });
    context.tell({ level: "info", text: `Version ${version} of "${name}".` });
    return { main: { kind: "stored", artifact } };
  },
});
