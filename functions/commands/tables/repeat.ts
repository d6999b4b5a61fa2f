import { INPUT, type Message } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Variants } from "../../script/signature.ts";
import { type Table, tableInMemory } from "../../table/table.ts";
import { textVector } from "../../table/vector.ts";
import { type Context, defineCommand, gives, type Product } from "../command.ts";
import { GROUPS, groupsOf, NO_TABLE, stackGroups } from "./in-groups.ts";

type Run = Variants["runs"][number];

async function runOnce({ values, invocation }: Run, context: Context): Promise<Product> {
  const { name, run, takesInput } = context.command(invocation.command);
  if (run === undefined) {
    throw new ProblemError(`${name} computes nothing, so it cannot be repeated.`, {
      mend: "Put it on a line of its own.",
      subject: name,
    });
  }
  if (takesInput === true && !(INPUT in context.inputs)) {
    throw new ProblemError(`Nothing above gives ${name} a value to work on.`, { subject: name });
  }
  const label = values.join(", ");
  const tell = ({ level, text }: Message) => context.tell({ level, text: `${label}: ${text}` });
  return (await run(invocation.args, { ...context, tell })).main;
}

/** A column for each list, named after the command's verb, and numbered where one name will not do. */
function keysOf(runs: readonly Run[], tables: readonly Table[]): Table {
  const taken = new Set(tables.flatMap((table) => table.columns.map(({ name }) => name)));
  const [{ values: lists, invocation }] = runs;
  const stem = `${invocation.command.split(" ")[0]}_repeat`;
  let number = lists.length > 1 ? 1 : 0;
  return tableInMemory(lists.map((_, list) => {
    let name: string;
    do {
      name = number === 0 ? stem : `${stem}_${number}`;
      number++;
    } while (taken.has(name));
    return [name, textVector(runs.map(({ values }) => values[list]))];
  }));
}

export const repeat = defineCommand({
  name: "repeat",
  version: 1,
  parameters: {
    each: {
      type: "variants",
      help: "A command with one or more lists such as `((a b c))` in its text. A value with " +
        "spaces goes in quotes, and a column's name with spaces in backticks.",
    },
  },
  forms: [":: {each}"],
  takesInput: "optional",
  gives: "table",
  writes: "current",
  aside: GROUPS,
  help: {
    summary: "Runs a command once for each value in a list, or each combination from several.",
    details: "The outputs are shown as tabs. The next command sees them as one table, with the " +
      "value in a first column such as `filter_repeat`. There may be 200 runs at most.",
    example: 'load "seattle-weather.csv"\nrepeat :: filter wind > ((8 9))',
  },
  async run({ each: { runs } }, context) {
    const products: Product[] = [];
    for (const run of runs) {
      const progress = (part: number) => context.progress((products.length + part) / runs.length);
      products.push(await runOnce(run, { ...context, progress }));
    }
    const tables = products.map((product) => product.kind === "table" ? product.table : NO_TABLE);
    const keys = keysOf(runs, tables);
    const { table, sizes } = await stackGroups(keys, tables, context);
    return tables.includes(NO_TABLE)
      ? { main: groupsOf(keys, sizes, table, products) }
      : { ...gives(table), [GROUPS]: groupsOf(keys, sizes, table) };
  },
});
