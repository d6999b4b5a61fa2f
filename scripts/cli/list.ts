import { placesOf } from "../../db/places.ts";
import { JSON_OPTION, printJson, printLines } from "./listing.ts";
import { withExistingData } from "./opening.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn list [--json]

Lists every account's workflows, last changed first: id, title, branches, and the file if it has one.

  --json      Print JSON
  --data DIR  The data folder`,
  options: JSON_OPTION,
  operands: [],
  run: (call) =>
    withExistingData(call, async ({ catalog }) => {
      const byId = Map.groupBy(await placesOf(catalog), ({ workflow }) => workflow.id);
      const workflows = [...byId.values()].map((places) => {
        const { id, title, owner, path } = places[0].workflow;
        return { id, title, owner, path, branches: places.map(({ branch }) => branch.name) };
      });
      const lines = workflows.map(({ id, title, branches, path }) => ({
        fields: [id, title, branches.join(", "), path ?? ""],
      }));
      await (call.options.json ? printJson({ workflows }) : printLines(lines));
      return EXIT.done;
    }),
});
