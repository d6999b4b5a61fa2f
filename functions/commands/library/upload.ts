import { counted } from "../../chain/counted.ts";
import { INPUT } from "../../chain/objects.ts";
import { defineCommand } from "../command.ts";
import { NAME, OWNER, reports } from "./requests.ts";

export const upload = defineCommand({
  name: "upload",
  version: 1,
  parameters: {
    name: NAME,
    append: { type: "boolean", default: false, help: "Put the rows below those that are there." },
    overwrite: { type: "boolean", default: true, help: "With `false`, fail if the name is taken." },
    owner: OWNER,
  },
  forms: ["{name}"],
  takesInput: true,
  gives: "text",
  writes: "nothing",
  effect: true,
  help: {
    summary: "Adds the current value to your library, as a new version of a dataset.",
    details: "Earlier versions are kept. It happens in every run that you ask for, and passes " +
      "the table on. A name without `owner=` is always your own.",
    example: 'load "seattle-weather.csv"\nupload weather',
  },
  async run({ name, owner, append, overwrite }, context) {
    const artifact = context.inputs[INPUT];
    const request = { name, owner, artifact, append, overwrite };
    const { version, rows, messages } = await context.ask("upload", request);
    messages.forEach(context.tell);
    const size = rows === null ? "" : `, with ${counted(rows, "row")}`;
    return reports(`Uploaded version ${version} of "${name}"${size}.`);
  },
});
