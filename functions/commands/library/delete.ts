import { counted } from "../../chain/counted.ts";
import { INPUT } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import { toText } from "../../table/convert.ts";
import { vectorsOf } from "../../table/scan.ts";
import { type Column, columnNamed, findColumn } from "../../table/table.ts";
import { lengthOf, textAt } from "../../table/vector.ts";
import { type Context, defineCommand } from "../command.ts";
import { KEY_COLUMN } from "./list-uploads.ts";
import { type DatasetName, NAME, OWNER, reports } from "./requests.ts";

const MOST_AT_ONCE = 1000;

async function textsOf(column: Column): Promise<(string | null)[]> {
  const vectors = await Array.fromAsync(vectorsOf(column), toText);
  return vectors.flatMap((vector) =>
    Array.from({ length: lengthOf(vector) }, (_, row) => textAt(vector, row))
  );
}

async function listed(
  count: number,
  owner: string | undefined,
  context: Context,
): Promise<DatasetName[]> {
  if (context.inputs[INPUT] === undefined) {
    throw new ProblemError("Nothing above gives delete a table of names.", {
      mend: "Start with: list uploads",
    });
  }
  const table = await context.table();
  const keys = columnNamed(table, KEY_COLUMN);
  if (table.rows !== count) {
    throw new ProblemError(`The table has ${counted(table.rows, "row")}, not ${count}.`, {
      mend: "Nothing was deleted. Look at the table, then correct N= or the filter.",
      subject: "N",
    });
  }
  if (count > MOST_AT_ONCE) {
    throw new ProblemError(`One cell deletes ${MOST_AT_ONCE} datasets at most.`, { subject: "N" });
  }
  const ownerColumn = findColumn(table, "owner");
  const owners = ownerColumn && await textsOf(ownerColumn);
  return (await textsOf(keys)).map((name, row) => {
    if (name === null) {
      throw new ProblemError(`Row ${row + 1} has no ${KEY_COLUMN}.`, {
        mend: "Nothing was deleted.",
      });
    }
    return { name, owner: owners?.[row] ?? owner };
  });
}

export const deleteDatasets = defineCommand({
  name: "delete",
  version: 1,
  parameters: {
    name: { ...NAME, optional: true },
    n: {
      type: "integer",
      least: 0,
      optional: true,
      help: "Delete those in the table's column `Key`, if it has exactly this many rows.",
    },
    owner: OWNER,
  },
  forms: ["[{name}]"],
  takesInput: "optional",
  gives: "text",
  writes: "nothing",
  effect: true,
  help: {
    summary: "Moves a dataset of the library to the bin, or all that a table lists.",
    details: "If one of them cannot be deleted, none is. The library's page restores them, or " +
      "frees their room. Workflows keep the versions that they have downloaded.",
    example: "list uploads\nfilter Key contains scratch\ndelete N=0",
  },
  async run({ name, n: count, owner }, context) {
    if (name !== undefined && count === undefined) {
      await context.ask("delete", { datasets: [{ name, owner }] });
      return reports(`Moved "${name}" to the bin.`);
    }
    if (name !== undefined || count === undefined) {
      throw new ProblemError("delete takes either a name, or N= and a table of names.", {
        mend: "N is how many rows you expect, so that you know what you delete.",
      });
    }
    const deleted = await context.ask("delete", { datasets: await listed(count, owner, context) });
    return reports(`Moved ${counted(deleted, "dataset")} to the bin.`);
  },
});
