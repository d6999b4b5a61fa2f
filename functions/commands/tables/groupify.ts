import { INPUT } from "../../chain/objects.ts";
import { nameRole } from "../../script/wiring.ts";
import { freeName, type Table, tableInMemory } from "../../table/table.ts";
import { textVector } from "../../table/vector.ts";
import { defineCommand, gives, type Product } from "../command.ts";
import { GROUPS, groupsOf, NO_TABLE, stackGroups } from "./in-groups.ts";

/** The tab of the value that had no name. */
export const CURRENT = "(current)";

export const groupify = defineCommand({
  name: "groupify",
  version: 1,
  parameters: { names: { type: "names", help: "Stored values." } },
  forms: ["{names}", "( {names} )"],
  takesInput: "optional",
  gives: "table",
  writes: "current",
  aside: GROUPS,
  help: {
    summary: "Shows the current value and some stored ones as tabs.",
    details: "The next command sees the tables among them as one, with a column `group` that " +
      "says which each row is from.",
    example: 'load "penguins.json"\nstore all\nfilter Sex is female\nstore females\nrecall all\n' +
      "filter Sex is male\ngroupify females all",
  },
  async run({ names }, context) {
    const labels = INPUT in context.inputs ? [CURRENT, ...names] : names;
    const members: Product[] = [];
    const tables: Table[] = [];
    for (const [at, label] of labels.entries()) {
      const isCurrent = at === 0 && labels !== names;
      const artifact = context.inputs[isCurrent ? INPUT : nameRole(label)];
      const open = () => isCurrent ? context.table() : context.stored(label);
      const table = artifact.kind === "table" ? await open() : undefined;
      members.push(table ? { kind: "table", table } : { kind: "stored", artifact });
      tables.push(table ?? NO_TABLE);
    }
    const taken = new Set(tables.flatMap((table) => table.columns.map(({ name }) => name)));
    const keys = tableInMemory([[freeName("group", taken), textVector(labels)]]);
    const { table, sizes } = await stackGroups(keys, tables, context);
    const groups = groupsOf(keys, sizes, table, members);
    return tables.every((each) => each === NO_TABLE)
      ? { main: groups }
      : { ...gives(table), [GROUPS]: groups };
  },
});
