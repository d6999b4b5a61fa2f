/** A user's own Vega-Lite over the current table, whose columns are its fields. */
import { isJsonObject, type Json, type JsonObject } from "../../../chain/canonical.ts";
import { counted } from "../../../chain/counted.ts";
import { ProblemError } from "../../../chain/problem.ts";
import { suggest } from "../../../chain/suggest.ts";
import { printName } from "../../../script/expression.ts";
import { groupRows } from "../../../table/grouping.ts";
import { type Column, freeName, type Table } from "../../../table/table.ts";
import type { Context } from "../../command.ts";
import { titleOf } from "./fields.ts";
import type { Picture } from "./plot.ts";
import { propertiesOf, readSpec } from "./raw-spec.ts";
import { MOST_MARKS, sampled, summaryOf } from "./rows.ts";

/** A spec that aggregates draws fewer marks than it has rows, and so may be given more. */
const MOST_AGGREGATED = 20_000;

const AGGREGATING = ["aggregate", "joinaggregate", "bin", "density", "regression", "loess"];
const COMPOSITE_MARKS: readonly Json[] = ["boxplot", "errorbar", "errorband"];

/** Vega-Lite's aggregates that give a single row's value back, and their names here. */
const FUNCTIONS: Readonly<Record<string, string>> = {
  count: "count",
  sum: "sum",
  mean: "mean",
  average: "mean",
  median: "median",
  min: "min",
  max: "max",
};

/** A field escapes the points and brackets in a column's name. */
const columnNameOf = (field: string) => field.replace(/\\(.)/g, "$1");

/** The columns whose names occur anywhere in the spec. A tooltip of all the data needs them all. */
function mentioned(table: Table, properties: readonly [string, Json][]): readonly Column[] {
  if (properties.some(([key, value]) => key === "content" && value === "data")) {
    return table.columns;
  }
  const texts = properties.flatMap(([key, value]) =>
    typeof value === "string" ? [key, value] : key
  );
  const whole = [...texts, ...texts.map(columnNameOf)].join("\n");
  const used = table.columns.filter(({ name }) => whole.includes(name));
  // A table without columns would lose its rows, which a count needs.
  return used.length > 0 ? used : table.columns.slice(0, 1);
}

/** Vega-Lite draws a misspelt field as nothing. Only a transform or other data can add fields. */
function requireFields(table: Table, properties: readonly [string, Json][]): void {
  if (properties.some(([key]) => key === "transform" || key === "data")) {
    return;
  }
  const names = table.columns.map(({ name }) => name);
  for (const [key, field] of properties) {
    if (key !== "field" || typeof field !== "string") {
      continue;
    }
    if (!names.includes(columnNameOf(field))) {
      const mend = suggest(field, names, "columns");
      throw new ProblemError(`There is no column "${field}".`, { mend, subject: field });
    }
    if (/(?<!\\)[.[\]]/.test(field)) {
      throw new ProblemError(`Vega-Lite reads "${field}" as a path into an object.`, {
        mend: `Write ${JSON.stringify(field.replace(/[.[\]]/g, "\\$&"))}, or rename the column.`,
        subject: field,
      });
    }
  }
}

/** For one mark whose channels are plain fields and aggregates: the same picture, from the groups. */
async function preaggregated(
  spec: JsonObject,
  table: Table,
  context: Context,
): Promise<Picture | undefined> {
  const inner = Array.from(propertiesOf(spec.encoding), ([key]) => key);
  const isPlain = ["transform", "params", "layer"].every((key) => !(key in spec)) &&
    ["bin", "timeUnit", "op", "condition", "impute"].every((key) => !inner.includes(key));
  if (!isPlain || !inner.includes("aggregate") || !isJsonObject(spec.encoding)) {
    return undefined;
  }
  const keys = new Set<Column>();
  const formulas: Record<string, string> = {};
  const taken = new Set(table.columns.map(({ name }) => name));
  let isKnown = true;
  function rewritten(channel: Json | undefined): Json {
    if (!isJsonObject(channel)) {
      return Array.isArray(channel) ? channel.map(rewritten) : channel ?? null;
    }
    const { field, aggregate } = channel;
    const column = table.columns.find(({ name }) => name === columnNameOf(String(field)));
    if (aggregate === undefined) {
      if (column !== undefined) {
        keys.add(column);
      }
      return channel;
    }
    const operation = String(aggregate);
    const isCount = operation === "count";
    isKnown &&= Object.hasOwn(FUNCTIONS, operation) && (isCount || column !== undefined);
    const name = freeName(operation, taken);
    taken.add(name);
    formulas[name] = `${FUNCTIONS[operation]}(${isCount ? "" : printName(column?.name ?? "")})`;
    const title = isCount ? "Count of Records" : titleOf(`${operation} of ${column?.name}`);
    return { title, ...channel, field: name, aggregate: isCount ? "sum" : operation };
  }
  const channels = Object.entries(spec.encoding).map(([name, one]) => [name, rewritten(one)]);
  const grouping = isKnown ? await groupRows(table, [...keys], context) : undefined;
  if (grouping === undefined || grouping.count > MOST_AGGREGATED) {
    return undefined;
  }
  const text = `Aggregated ${counted(table.rows, "row")} into ${counted(grouping.count, "row")}.`;
  context.tell({ level: "info", text });
  const data = await summaryOf(table, grouping, formulas, context);
  return { spec: { ...spec, encoding: Object.fromEntries(channels) }, data };
}

export async function rawPicture(text: string, table: Table, context: Context): Promise<Picture> {
  const spec = await readSpec(text);
  const properties = [...propertiesOf(spec)];
  requireFields(table, properties);
  const data = { ...table, columns: mentioned(table, properties) };
  const aggregates = properties.some(([key, value]) =>
    (AGGREGATING.includes(key) && value !== false) || COMPOSITE_MARKS.includes(value)
  );
  if (!aggregates || data.rows <= MOST_AGGREGATED) {
    return { spec, data: aggregates ? data : await sampled(data, MOST_MARKS, context) };
  }
  const picture = await preaggregated(spec, data, context);
  if (picture === undefined) {
    const warning = "Counts and sums here are those of the sample. For the whole table's, " +
      "summarise in a cell above.";
    context.tell({ level: "warning", text: warning });
  }
  return picture ?? { spec, data: await sampled(data, MOST_AGGREGATED, context) };
}
