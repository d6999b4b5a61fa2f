import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { ofValues, overlay, unite } from "../../table/caveats.ts";
import { toNumeric, toText } from "../../table/convert.ts";
import { chosenOn } from "../../table/grounds.ts";
import { keepRows } from "../../table/rows.ts";
import { loadColumn } from "../../table/scan.ts";
import {
  type Column,
  columnInMemory,
  columnNamed,
  findColumn,
  type Table,
} from "../../table/table.ts";
import { take, textAt, type TextVector, textVector, type Vector } from "../../table/vector.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { SOME_LINKS } from "./examples.ts";
import { firstColumn, groundsOf, type Links, readLinks, withColumnsSet } from "./link-table.ts";
import { recounted } from "./recalculate.ts";

const SIDES = ["from_label", "to_label"] as const;

/** Where a link keeps the labels that it had before any `relabel`. */
export const OLD_LABELS = ["old_from_label", "old_to_label"] as const;

/** The columns of the labels that come along, and what each is called at an end of a link. */
const CARRIED = {
  magnet_match: "match",
  magnet_similarity: "magnet_similarity",
  similarity: "similarity",
} as const;

/** For each factor, the first row that gives it a new label; or -1. */
function rowsFor({ labels }: Links, olds: TextVector, news: TextVector, context: Context) {
  const rows = new Map<string, number>();
  const disputed = new Set<string>();
  for (let row = 0; row < olds.codes.length; row++) {
    const old = textAt(olds, row);
    if (old !== null && news.codes[row] >= 0) {
      const first = rows.get(old) ?? row;
      rows.set(old, first);
      if (textAt(news, first) !== textAt(news, row)) {
        disputed.add(old);
      }
    }
  }
  if (disputed.size > 0) {
    const text = `More than one new label is given for ${counted(disputed.size, "factor")}, ` +
      `such as "${[...disputed][0]}". The first is used.`;
    context.tell({ level: "warning", text });
  }
  return Int32Array.from(labels, (label) => rows.get(label) ?? -1);
}

/** A doubt about a row of the labels is, in a link, a doubt about one value. */
function takeValues(vector: Vector, rows: Int32Array): Vector {
  return take({ ...vector, caveats: ofValues(vector.caveats) }, rows);
}

async function carriedColumns(labels: Table, matches: readonly Int32Array[]): Promise<Column[]> {
  const columns: Column[] = [];
  for (const [name, suffix] of Object.entries(CARRIED)) {
    const column = findColumn(labels, name);
    if (column === undefined) {
      continue;
    }
    const whole = await loadColumn(column);
    const ends = matches.map((rows) => takeValues(whole, rows));
    columns.push(...ends.map((end, side) => columnInMemory(`${SIDES[side]}_${suffix}`, end)));
    if (suffix !== "match") {
      const [from, to] = ends.map((end) => toNumeric(end, "number"));
      const values = from.values.map((value, row) => value + to.values[row]);
      const caveats = overlay(from.caveats, to.caveats);
      columns.push(columnInMemory(`total_${name}`, { type: "number", values, caveats }));
    }
  }
  return columns;
}

/** The links, with each label that is an `old_label` (or `label`) of `labels` put as its `new_label`. */
export async function relabelled(
  table: Table,
  labels: Table,
  drop: boolean,
  context: Context,
): Promise<Table> {
  const oldColumn = firstColumn(labels, "old_label", "label");
  if (oldColumn === undefined) {
    throw new ProblemError('There is no column "old_label".', {
      mend: "relabel takes a table of old_label and new_label, and the links by name: links=NAME",
    });
  }
  const newColumn = columnNamed(labels, "new_label");
  const links = await readLinks(table, context, "The table to relabel");
  const news = toText(await loadColumn(newColumn));
  const rowOf = rowsFor(links, toText(await loadColumn(oldColumn)), news, context);
  const matches = [links.from, links.to].map((ends) => ends.map((factor) => rowOf[factor] ?? -1));
  const renamed = textVector(
    links.labels.map((label, factor) => rowOf[factor] < 0 ? label : textAt(news, rowOf[factor])),
  );
  const ends: Column[] = [];
  for (const [side, end] of links.ends.entries()) {
    const own = (await loadColumn(end)).caveats;
    const caveats = overlay(own, takeValues(news, matches[side]).caveats);
    const vector = { ...take(renamed, side === 0 ? links.from : links.to), caveats };
    ends.push({
      ...columnInMemory(end.name, vector),
      caveats: unite(end.caveats, newColumn.caveats),
    });
  }
  const olds = links.ends.map((end, side) => ({ ...end, name: OLD_LABELS[side] }))
    .filter(({ name }) => !findColumn(table, name));
  const whole = withColumnsSet(table, [...ends, ...olds, ...await carriedColumns(labels, matches)]);
  const matched = rowOf.filter((row) => row >= 0).length;
  const text = `Found a new label for ${matched} of ${counted(rowOf.length, "factor")}.`;
  context.tell({ level: matched === 0 && rowOf.length > 0 ? "warning" : "info", text });
  if (!drop) {
    return recounted(whole, context);
  }
  const mask = new Uint8Array(table.rows)
    .map((_, row) => Number(matches[0][row] >= 0 && matches[1][row] >= 0));
  const kept = await keepRows(chosenOn(whole, mask, await groundsOf(links)), mask, context);
  return recounted(kept, context);
}

export const relabel = defineCommand({
  name: "relabel",
  version: 1,
  parameters: {
    links: { type: "name", default: "links", help: "The stored links to relabel." },
    drop: {
      type: "boolean",
      default: false,
      alone: true,
      help:
        "Keeps only the links whose cause and effect both have a new label. `drop` alone will do.",
    },
  },
  forms: [""],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Renames the factors of stored links, by a table of `old_label` and `new_label`.",
    details: "`label` will do for `old_label`. The labels that were there stay in " +
      "`old_from_label` and `old_to_label`. `magnet_match`, `magnet_similarity` and " +
      "`similarity` are carried to both ends of each link.",
    example: `${SOME_LINKS}store coded\nfactors\ncalculate new_label = upper(label)\n` +
      "relabel links=coded",
  },
  async run({ links, drop }, context) {
    return gives(
      await relabelled(await context.stored(links), await context.table(), drop, context),
    );
  },
});
