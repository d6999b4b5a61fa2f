import type { ColumnType } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { INPUT } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import { nameRole } from "../../script/wiring.ts";
import { foldCase } from "../../table/collation.ts";
import { commonType, convert, readAs, TYPE_PHRASES } from "../../table/convert.ts";
import { isCode } from "../../table/read-number.ts";
import { vectorsOf } from "../../table/scan.ts";
import { stackTables } from "../../table/stack.ts";
import { type Column, isBlank, MOST_ROWS, type Table } from "../../table/table.ts";
import { compact, type NumericType } from "../../table/vector.ts";
import { type Context, defineCommand, gives, type Products } from "../command.ts";
import { asMarkdown, escapedLine } from "../views/markdown.ts";
import { textOffered } from "../views/offered-text.ts";

/** Whether every text of a column is a value of a type, with nothing lost. */
async function readsAs(column: Column, type: NumericType): Promise<boolean> {
  // A date must not swallow a time of day.
  const fits = (text: string) =>
    !isCode(text) && !Number.isNaN(readAs(text, type)) && !(type === "date" && text.includes(":"));
  for await (const vector of vectorsOf(column)) {
    if (vector.type !== "text" || !compact(vector).dictionary.every(fits)) {
      return false;
    }
  }
  return true;
}

function retyped(column: Column, type: ColumnType): Column {
  const chunks = column.chunks.map(({ rows, missing, load }) => ({
    rows,
    missing,
    load: async () => convert(await load(), type),
  }));
  return { ...column, type, chunks };
}

/** A current column under the name of its stored partner, and in its type if that loses nothing. */
async function like(partner: Column, column: Column, context: Context): Promise<Column> {
  const { name, type } = partner;
  if (name !== column.name) {
    context.tell({ level: "info", text: `"${column.name}" is taken to be "${name}".` });
  }
  if (commonType(type, column.type) !== undefined || isBlank(column) || isBlank(partner)) {
    return { ...column, name };
  }
  const fits = type === "text" || await readsAs(column, type);
  const text = `"${name}" is ${TYPE_PHRASES[column.type]} here, and ${TYPE_PHRASES[type]} in the ` +
    `stored table. It is now ${TYPE_PHRASES[fits ? type : "text"]}.`;
  context.tell({ level: "warning", text });
  return { ...fits ? retyped(column, type) : column, name };
}

/** The stored column of the same name; else the only one whose name differs just in case. */
function partnerOf(column: Column, current: Table, stored: Table): Column | undefined {
  const exact = stored.columns.find(({ name }) => name === column.name);
  if (exact !== undefined) {
    return exact;
  }
  const [ours, theirs] = [current, stored].map((table) =>
    table.columns.filter(({ name }) => foldCase(name) === foldCase(column.name))
  );
  return ours.length === 1 && theirs.length === 1 ? theirs[0] : undefined;
}

async function aligned(current: Table, stored: Table, context: Context): Promise<Table> {
  const columns: Column[] = [];
  for (const column of current.columns) {
    const partner = partnerOf(column, current, stored);
    columns.push(partner ? await like(partner, column, context) : column);
  }
  return { ...current, columns };
}

function sharedOnly(tables: readonly Table[], name: string, context: Context): Table[] {
  const names = tables.map((table) => new Set(table.columns.map((column) => column.name)));
  const isShared = (column: Column) => names.every((set) => set.has(column.name));
  if (!tables[0].columns.some(isShared)) {
    throw new ProblemError(`The current table shares no column with ${name}.`, {
      mend: "Rename columns so that they match, or keep them all with columns=all.",
      subject: name,
    });
  }
  const lost = tables.flatMap((table) => table.columns.filter((column) => !isShared(column)));
  if (lost.length > 0) {
    const text = `Left out, as not both tables have them: ${
      lost.map((column) => `"${column.name}"`).join(", ")
    }. To keep them, write columns=all.`;
    context.tell({ level: "warning", text });
  }
  return tables.map((table) => ({ ...table, columns: table.columns.filter(isShared) }));
}

async function appendRows(
  names: readonly string[],
  keepsAll: boolean,
  context: Context,
): Promise<Products> {
  let table = await context.table();
  for (const name of names) {
    const stored = await context.stored(name);
    if (table.rows + stored.rows > MOST_ROWS) {
      throw new ProblemError(`This would give ${counted(table.rows + stored.rows, "row")}.`);
    }
    const both = [await aligned(table, stored, context), stored];
    table = await stackTables(keepsAll ? both : sharedOnly(both, name, context), context);
  }
  return gives(table);
}

export const append = defineCommand({
  name: "append",
  version: 1,
  parameters: {
    names: { type: "names", optional: true, help: "Stored tables, or stored texts." },
    titled: {
      type: "name",
      optional: true,
      help: "A stored text, headed by its name. `name2` then heads the current one.",
    },
    columns: {
      type: "choice",
      choices: ["shared", "all"],
      default: "shared",
      help: "Which columns to keep. With `all`, those that a table lacks are missing there.",
    },
    name1: { type: "phrase", optional: true, help: "The current text's heading: `Part 1`." },
    name2: { type: "phrase", optional: true, help: "The stored text's heading: its name." },
  },
  forms: ["{names}", "table = {names}", "text = {names}", "name1 = {titled}"],
  formTitles: { "{names}": "Tables or texts", "name1 = {titled}": "A text with a heading" },
  takesInput: true,
  takesAsides: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Puts the rows of a stored table below the current ones, or a text below a text.",
    details: "Columns are matched by name, in any case, and take the stored table's spelling. " +
      "They take its type too, unless a value would be lost: then they are text. If the current " +
      "and the stored value are both texts, or both were printed, the result is one text with a " +
      "heading above each.",
    example: 'load "seattle-weather.csv"\nstore weather\nfilter weather is snow\nstore snow\n' +
      "recall weather\nfilter wind > 8\nappend snow",
  },
  async run({ titled, names = titled ? [titled] : [], columns, name1, name2 }, context) {
    const texts = await Promise.all(
      [undefined, ...names].map((name) => textOffered(context, name)),
    );
    if (texts.every((text) => text !== undefined)) {
      const given = titled ? [name2] : [name1, name2];
      const parts = texts.map((text, at) =>
        `# ${escapedLine(given[at] ?? names[at - 1] ?? "Part 1")}\n\n${asMarkdown(text)}`
      );
      return { main: { kind: "text", v: 1, format: "markdown", text: parts.join("\n\n") } };
    }
    if ([INPUT, ...names.map(nameRole)].some((role) => context.inputs[role].kind === "text")) {
      throw new ProblemError("A text and a table cannot be appended to each other.", {
        mend: "To make a text of the table, print it first.",
      });
    }
    return appendRows(names, columns === "all", context);
  },
});
