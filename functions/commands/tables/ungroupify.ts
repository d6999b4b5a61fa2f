import { counted } from "../../chain/counted.ts";
import { INPUT } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import { readObject } from "../../chain/store.ts";
import { suggest } from "../../chain/suggest.ts";
import { asideRole } from "../../script/wiring.ts";
import { foldCase } from "../../table/collation.ts";
import { toNumeric } from "../../table/convert.ts";
import { sliceRows } from "../../table/rows.ts";
import { loadColumns } from "../../table/scan.ts";
import { defineCommand, gives } from "../command.ts";
import { CURRENT } from "./groupify.ts";
import { labelsOf } from "./in-groups.ts";

function placeOf(position: number, labels: readonly string[]): number {
  const first = labels[0] === CURRENT ? 0 : 1;
  if (position < first || position - first >= labels.length) {
    const message = `There is no group ${position}: of ${counted(labels.length, "group")}, ` +
      `the first is number ${first}.`;
    throw new ProblemError(message, { subject: String(position) });
  }
  return position - first;
}

function placeNamed(label: string, labels: readonly string[]): number {
  const exact = labels.indexOf(label);
  const place = exact >= 0 ? exact : labels.findIndex((one) => foldCase(one) === foldCase(label));
  if (place === -1) {
    const mend = suggest(label, labels, "groups");
    throw new ProblemError(`There is no group "${label}".`, { mend, subject: label });
  }
  return place;
}

export const ungroupify = defineCommand({
  name: "ungroupify",
  version: 1,
  parameters: {
    position: { type: "integer", least: 0, optional: true, help: "The group's number." },
    label: { type: "phrase", optional: true, help: "The label of its tab." },
  },
  forms: ["{position}", "{label}"],
  takesInput: true,
  takesAsides: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Takes one group out of the tabs that `group by`, `repeat` or `groupify` made.",
    details: "Groups count from 1. After `groupify`, the stored names do, and the value that " +
      "was current is number 0.",
    example: 'load "penguins.json"\ngroup by Island\nungroupify 2',
  },
  async run({ position, label = "" }, context) {
    const { inputs, objects } = context;
    const found = [inputs[asideRole()], inputs[INPUT]].find((input) => input?.kind === "group");
    if (found === undefined) {
      throw new ProblemError("The current value is not in groups.", {
        mend: "Put this right below a group by, repeat or groupify that shows tabs. For one row " +
          "of a summary, use filter.",
      });
    }
    const group = await readObject(objects, found.hash, "group");
    const labels = await labelsOf(await objects.table(group.keys));
    const place = position === undefined ? placeNamed(label, labels) : placeOf(position, labels);
    if (group.members !== undefined) {
      return { main: { kind: "stored", artifact: group.members[place] } };
    }
    const [sizes] = await loadColumns(await objects.table(group.sizes));
    const { values } = toNumeric(sizes, "integer");
    const start = values.subarray(0, place).reduce((sum, size) => sum + size, 0);
    const table = await objects.table(group.table);
    return gives(await sliceRows(table, start, start + values[place], context));
  },
});
