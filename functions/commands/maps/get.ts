/** `get`, and the three verbs that are `get` for one of a file's tables. */
import { ProblemError } from "../../chain/problem.ts";
import { MAP_TABLES, type MapTable } from "../../script/map-files.ts";
import { isAddress, nameRole } from "../../script/wiring.ts";
import { tableInMemory } from "../../table/table.ts";
import { textVector } from "../../table/vector.ts";
import {
  type ArgumentsOf,
  type Command,
  type Context,
  defineCommand,
  gives,
  type Product,
} from "../command.ts";
import { OWNER } from "../library/requests.ts";
import { GROUPS, groupsOf } from "../tables/in-groups.ts";
import { SOME_LINKS } from "./examples.ts";
import { contentsOf, type MapFile, partsOf, readMapFile } from "./map-file.ts";
import { withJoins } from "./map-joins.ts";

const parameters = {
  file: {
    type: "file",
    optional: true,
    pattern: "^https?://|\\.(?:xls[xmb]?|[ct]sv|txt|jsonl?|ndjson|parquet|arrow|rtf|pdf|gz|zip)$",
    help: "A file of the workflow, known by its ending, or an http or https address.",
  },
  name: { type: "text", optional: true, help: "A dataset of the library." },
  version: { type: "integer", least: 1, optional: true, help: "The dataset's, as for `download`." },
  owner: OWNER,
} as const;

const reading = {
  version: 1,
  parameters,
  forms: ["", "{file}", "{name}"],
  formTitles: { "{file}": "From a file", "{name}": "From the library", "": "From above" },
  pinned: { parameter: ["file", "version"], pattern: "^https?://|^\\d+$" },
  takesInput: false,
  gives: "table",
  writes: "current",
} as const;

type Args = ArgumentsOf<typeof parameters>;

async function partsAt({ file, name, version, owner }: Args, context: Context): Promise<MapFile> {
  if (file !== undefined && isAddress(file)) {
    const download = await context.ask("fetch", { url: file });
    return readMapFile(download.name, await context.objects.file(download.hash), context);
  }
  if (file !== undefined) {
    return readMapFile(file, await context.file(file), context);
  }
  if (name === undefined) {
    return partsOf(await context.table(), context);
  }
  const { hash, kind } = await context.ask("download", { name, owner, version });
  if (kind !== "table") {
    throw new ProblemError(`"${name}" is a ${kind}, not a causal-map file.`, { subject: name });
  }
  context.tell({ level: "info", text: `Version ${version} of "${name}".` });
  return partsOf(await context.objects.table(hash), context);
}

/** The tables that the file has, joined, and the outputs that store them under their names. */
async function tablesAt(args: Args, context: Context) {
  const parts = await partsAt(args, context);
  context.tell({ level: "info", text: `Read ${contentsOf(parts)}.` });
  const file = await withJoins(parts, context);
  const tables = MAP_TABLES.flatMap((name) => file[name] ? [{ name, table: file[name] }] : []);
  const named = tables.map((
    { name, table },
  ): [string, Product] => [nameRole(name), { kind: "table", table }]);
  return { file, tables, named: Object.fromEntries(named) };
}

export const get = defineCommand({
  ...reading,
  name: "get",
  aside: GROUPS,
  help: {
    summary: "Reads a causal-map file, and stores its `links`, `statements` and `sources`.",
    details: "The file is a workbook with sheets of those names, or a table whose column `sheet` " +
      "has them, or one such table alone. Statements get their source's columns, and links their " +
      "statement's. The links become the current value. Without a file, it reads the current " +
      "value as one. See [Causal maps](maps.md).",
    example: `${SOME_LINKS}get`,
  },
  async run(args, context) {
    const { tables, named } = await tablesAt(args, context);
    const [{ table }] = tables;
    const keys = tableInMemory([["table", textVector(tables.map(({ name }) => name))]]);
    const sizes = tables.map((_, at) => at === 0 ? table.rows : 0);
    return {
      ...gives(table),
      ...named,
      [GROUPS]: groupsOf(keys, sizes, table, Object.values(named)),
    };
  },
});

function verbFor(wanted: MapTable): Command {
  return defineCommand({
    ...reading,
    name: wanted,
    help: {
      summary: `Gives the ${wanted} of a causal-map file.`,
      details: "With a file, it stores all three tables, as `get` does. Without one, it gives " +
        `what is stored as \`${wanted}\`: those of the last file, unless \`store\` has named others.`,
      example: `${wanted} "interviews.xlsx"`,
      needs: "a causal-map file",
    },
    async run(args, context) {
      if (args.file === undefined && args.name === undefined) {
        if (!Object.hasOwn(context.inputs, nameRole(wanted))) {
          throw new ProblemError(`No file with ${wanted} has been read above.`, {
            mend: `Name one, as in: ${wanted} "interviews.xlsx"`,
          });
        }
        return gives(await context.stored(wanted));
      }
      const { file, named } = await tablesAt(args, context);
      const table = file[wanted];
      if (table === undefined) {
        throw new ProblemError(`There are no ${wanted} here, only ${contentsOf(file)}.`, {
          mend: args.name === undefined
            ? `Give the workbook a sheet named ${wanted}.`
            : "A workbook goes into the library whole with the option sheet=*.",
        });
      }
      return { ...gives(table), ...named };
    },
  });
}

export const tableVerbs = MAP_TABLES.map(verbFor);
