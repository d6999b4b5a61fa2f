import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { groupRows, oneGroup, type Ranks, refine } from "../../table/grouping.ts";
import { keepRows } from "../../table/rows.ts";
import { apportion, sampleMask, sizesOf } from "../../table/sampling.ts";
import { columnNamed } from "../../table/table.ts";
import { type Context, defineCommand, gives } from "../command.ts";

export const USUAL_SEED = 1;

type Size = { readonly rows: number } | { readonly share: number };

function sizeFrom(text: string): Size {
  if (/^\d+$/.test(text)) {
    return { rows: Number(text) };
  }
  const [, digits, percent] = /^(\d*\.?\d+)(%?)$/.exec(text) ?? [];
  const share = Number(percent ? `${digits}e-2` : digits);
  if (!(share <= 1)) {
    throw new ProblemError(`"${text}" is not the size of a sample.`, {
      mend: "Write a number of rows such as 100, or a share up to 100% such as 10% or 0.1.",
      subject: text,
    });
  }
  return { share };
}

/** So many rows of each group, or all of one that has fewer. */
export function chooseRows(
  groups: Ranks,
  rows: number,
  seed: number,
  context: Context,
): Uint8Array {
  const sizes = sizesOf(groups);
  const short = sizes.filter((size) => size < rows).length;
  if (short > 0) {
    const what = sizes.length === 1
      ? `The table has only ${counted(sizes[0], "row")}`
      : `There are fewer than ${counted(rows, "row")} in ${counted(short, "group")}`;
    context.tell({ level: "info", text: `${what}, which are all kept.` });
  }
  return sampleMask(groups, sizes.map((size) => Math.min(size, rows)), seed);
}

function maskOf(size: Size, strata: Ranks, isTotal: boolean, seed: number, context: Context) {
  const sizes = sizesOf(strata);
  if ("rows" in size) {
    return isTotal
      ? sampleMask(strata, apportion(size.rows, sizes), seed)
      : chooseRows(strata, size.rows, seed, context);
  }
  return sampleMask(strata, apportion(Math.round(size.share * strata.ids.length), sizes), seed);
}

async function strataOf(by: readonly string[] | undefined, context: Context): Promise<Ranks> {
  const table = await context.table();
  context.reserve(5 * table.rows);
  return by === undefined
    ? oneGroup(table.rows)
    : groupRows(table, by.map((name) => columnNamed(table, name)), context);
}

export const sample = defineCommand({
  name: "sample",
  version: 1,
  parameters: {
    size: { type: "literal", help: "A number of rows (`100`), or a share (`10%` or `0.1`)." },
    strata: { type: "columns", optional: true, help: "Samples each group of these by itself." },
    total: {
      type: "boolean",
      default: false,
      help: "The number is for all groups together, and is shared out by their sizes.",
    },
    seed: { type: "integer", default: USUAL_SEED, help: "Another seed gives other rows." },
  },
  forms: ["{size} [by {strata}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Keeps rows chosen at random, in their order, and none twice.",
    details: "The same seed and number of rows always give the same choice. With `by`, a number " +
      "is taken from each group, and a share keeps the groups in proportion.",
    example: 'load "penguins.json"\nsample 5 by Species seed=7',
  },
  async run({ size, strata, total, seed }, context) {
    const mask = maskOf(sizeFrom(size.text), await strataOf(strata, context), total, seed, context);
    return gives(await keepRows(await context.table(), mask, context));
  },
  async runGrouped({ size, strata, total, seed }, context, grouping) {
    if (total) {
      return undefined;
    }
    const groups = refine(grouping, await strataOf(strata, context));
    const mask = maskOf(sizeFrom(size.text), groups, total, seed, context);
    return { table: await context.table(), mask };
  },
});
