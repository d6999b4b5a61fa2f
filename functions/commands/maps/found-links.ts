import { chosenOn } from "../../table/grounds.ts";
import { keepRows } from "../../table/rows.ts";
import { columnInMemory } from "../../table/table.ts";
import { type Context, gives, type Products } from "../command.ts";
import { groundsOf, type Links, withColumnsSet } from "./link-table.ts";

type Finding = {
  /** The factors that were sought as causes, and as effects. */
  readonly starts?: Uint8Array;
  readonly goals?: Uint8Array;
  isKept(row: number): boolean;
};

/** The links that a search keeps, with `found_from` and `found_to`. */
export async function foundLinks(
  links: Links,
  { starts, goals, isKept }: Finding,
  context: Context,
): Promise<Products> {
  const { from, to } = links;
  const mask = new Uint8Array(from.length)
    .map((_, row) => Number(from[row] >= 0 && to[row] >= 0 && isKept(row)));
  const found = (name: string, ends: Int32Array, chosen?: Uint8Array) => {
    const values = new Float64Array(ends).map((factor) => chosen?.[factor] ?? 0);
    return columnInMemory(name, { type: "boolean", values });
  };
  const marks = [found("found_from", from, starts), found("found_to", to, goals)];
  const table = chosenOn(withColumnsSet(links.table, marks), mask, await groundsOf(links));
  if (table.rows > 0 && !mask.includes(1)) {
    context.tell({ level: "info", text: "There is no such path." });
  }
  return gives(await keepRows(table, mask, context));
}
