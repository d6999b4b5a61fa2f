import { ProblemError } from "../../chain/problem.ts";
import type { Assignment } from "../../script/signature.ts";
import { overlay, unite } from "../../table/caveats.ts";
import { isNumber, toText } from "../../table/convert.ts";
import { type Grouping, groupRows, orderBy, startsOf } from "../../table/grouping.ts";
import { loadColumn } from "../../table/scan.ts";
import {
  bytesOf,
  type Column,
  columnInMemory,
  columnNamed,
  findColumn,
  inMemory,
  type Table,
} from "../../table/table.ts";
import { constant, textAt, textVector } from "../../table/vector.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { aggregate, caveatsByGroup } from "./aggregate.ts";
import { chunksOfSize } from "./chunk-rows.ts";
import { oneEach } from "./formulas.ts";

const USUAL_SIZE = 4_000;

const KEYWORDS = [
  "list",
  "concatenate",
  "unique",
  "list unique",
  "first",
  "last",
  "min",
  "max",
  "sum",
  "mean",
  "median",
  "count",
  "spread",
] as const;

type Keyword = typeof KEYWORDS[number];

/** Counts of a causal map, which are added up where other values are listed. */
const SUMMED = ["source_count", "link_count"];

/** Each chunk's rows, made into one text. */
function joined(chunks: Grouping, join: (rows: number[]) => string | null) {
  const order = orderBy(chunks);
  const starts = startsOf(chunks);
  return textVector(Array.from(
    { length: chunks.count },
    (_, chunk) => join([...order.subarray(starts[chunk], starts[chunk + 1])]),
  ));
}

/** Each value once, with commas between. A column with one value a chunk keeps its type. */
async function listed(column: Column, chunks: Grouping, context: Context): Promise<Column> {
  const texts = toText(await loadColumn(column));
  let hasLists = false;
  const lists = joined(chunks, (rows) => {
    const values = [...new Set(rows.flatMap((row) => textAt(texts, row) ?? []))];
    if (values.length <= 1) {
      return values[0] ?? null;
    }
    hasLists = true;
    const items = values.flatMap((value) => value.split(",")).map((item) => item.trim());
    return [...new Set(items)].join(",");
  });
  if (!hasLists) {
    return aggregate("first", column, chunks, context);
  }
  const caveats = await caveatsByGroup(column, chunks);
  return { ...column, ...columnInMemory(column.name, { ...lists, caveats }) };
}

/** The texts in order, each marked with where it is from. One alone needs no mark. */
async function marked(column: Column, index: Column | undefined, chunks: Grouping) {
  const texts = toText(await loadColumn(column));
  const labels = index && toText(await loadColumn(index));
  const markOf = (row: number) =>
    labels ? `((${index.name} ${textAt(labels, row) ?? ""}:))` : `((chunk_number: ${row + 1}))`;
  const vector = joined(chunks, (rows) => {
    const filled = rows.filter((row) => texts.codes[row] >= 0);
    return rows.length === 1
      ? textAt(texts, rows[0])
      : filled.map((row) => `${markOf(row)} ${textAt(texts, row)}`).join("\n") || null;
  });
  const caveats = overlay(
    await caveatsByGroup(column, chunks),
    index && await caveatsByGroup(index, chunks),
  );
  return {
    ...columnInMemory(column.name, { ...vector, caveats }),
    caveats: unite(column.caveats, index?.caveats),
  };
}

function combined(column: Column, keyword: Keyword, chunks: Grouping, context: Context) {
  switch (keyword) {
    case "list":
    case "concatenate":
      return SUMMED.includes(column.name) && isNumber(column.type)
        ? aggregate("sum", column, chunks, context)
        : listed(column, chunks, context);
    case "unique":
    case "list unique":
      return listed(column, chunks, context);
    case "sum":
    case "mean":
    case "median":
      return isNumber(column.type)
        ? aggregate(keyword, column, chunks, context)
        : columnInMemory(column.name, constant(column.type, null, chunks.count));
    default:
      return aggregate(keyword === "count" ? "count_unique" : keyword, column, chunks, context);
  }
}

/** As under `group by`, an aggregate in an expression is over the row's chunk. */
async function calculated(
  table: Table,
  assignments: readonly Assignment[] | undefined,
  chunks: Grouping,
  context: Context,
): Promise<Table> {
  const inner = { ...context, table: () => Promise.resolve(table) };
  const output = assignments &&
    await context.command("calculate").runGrouped?.({ assignments }, inner, chunks);
  return output && "table" in output ? output.table : table;
}

export const chunk = defineCommand({
  name: "chunk",
  version: 1,
  parameters: {
    size: { type: "integer", least: 1, optional: true, help: "Characters a chunk: 4000." },
    by: { type: "column", optional: true, help: "One chunk for each of its values instead." },
    assignments: {
      type: "assignments",
      optional: true,
      help: "New columns, as in `calculate`. An aggregate is over the chunk.",
    },
    keyword: {
      type: "choice",
      choices: KEYWORDS,
      optional: true,
      help: "How the values of a chunk become one: `list` unless told. `count` counts distinct " +
        "values; `sum`, `mean` and `median` leave other columns than numbers missing.",
    },
    index: { type: "column", optional: true, help: "Marks joined texts: `statement_id`." },
    column: { type: "column", optional: true, help: "The column of texts: `text`." },
  },
  forms: [
    "{size} [{keyword}]",
    "by {by} [{keyword}]",
    "[{keyword}]",
    "{size} {assignments} [{keyword}]",
    "by {by} {assignments} [{keyword}]",
  ],
  formTitles: {
    "{size} [{keyword}]": "By size",
    "by {by} [{keyword}]": "By a column",
    "[{keyword}]": "All in one",
    "{size} {assignments} [{keyword}]": "By size, with new columns",
    "by {by} {assignments} [{keyword}]": "By a column, with new columns",
  },
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Joins short texts and cuts long ones, into rows of about one length.",
    details: "A text of half to one and a half times the size stays as it is. A longer one is " +
      "cut at paragraphs, sentences or words. Shorter neighbours are joined a line each, as " +
      "`((statement_id A1:)) text`, or without an index `((chunk_number: 1)) text`. The other " +
      "columns list their distinct values with commas, but `source_count` and `link_count` are " +
      "added up.",
    example: 'load "airports.csv"\nfilter state is RI OR DE\nselect state iata name\n' +
      "chunk by state column=name index=iata",
  },
  async run({ size = USUAL_SIZE, by, assignments, keyword = "list", ...names }, context) {
    const input = await context.table();
    context.reserve(
      64 * input.rows + 3 * input.columns.reduce((sum, one) => sum + bytesOf(one), 0),
    );
    const inner = { ...context, ...inMemory(context) };
    const named = (name: string | undefined, usual: string) =>
      name === undefined ? findColumn(input, usual) : columnNamed(input, name);
    const text = named(names.column, "text");
    const index = named(names.index, "statement_id");
    const key = by === undefined ? undefined : columnNamed(input, by);
    const made = oneEach(assignments ?? []).map(({ name }) => name);
    if (key !== undefined && made.includes(key.name)) {
      throw new ProblemError(`"${by}" makes the chunks, so it cannot be calculated here.`);
    }
    const { table: rows, ids, count } = key
      ? { table: input, ...await groupRows(input, [key], context) }
      : await chunksOfSize(input, text, size, inner);
    const chunks = { ids, count, keys: { rows: count, columns: [] } };
    const table = await calculated(rows, assignments, chunks, inner);
    const lists = keyword === "list" || keyword === "concatenate";
    const columns: Column[] = [];
    for (const column of table.columns) {
      const { name } = column;
      if (name === key?.name || made.includes(name)) {
        columns.push(await listed(column, chunks, inner));
      } else if (lists && name === text?.name) {
        columns.push(await marked(column, index && columnNamed(rows, index.name), chunks));
      } else {
        columns.push(await combined(column, keyword, chunks, inner));
      }
      context.progress(columns.length / table.columns.length);
    }
    return gives({ ...table, rows: count, columns });
  },
});
