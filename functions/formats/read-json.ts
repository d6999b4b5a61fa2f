/** Reads JSON as a table: a list of records, JSON Lines, or an object that holds one or columns. */
import { counted } from "../chain/counted.ts";
import type { Message } from "../chain/objects.ts";
import type { Workspace } from "../table/table.ts";
import { assemble, checkStatedColumns, type Reading, type ReadOptions } from "./assemble.ts";
import { readAsText } from "./charset.ts";
import { habitsOf } from "./habits.ts";
import { type Member, membersOfLoneObject, type Shape, shapeOf } from "./json-object.ts";
import { JsonRecords } from "./json-records.ts";
import { headOf, inWindows, type Source, sourceOf } from "./source.ts";

export function readJson(
  file: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  return readAsText(file, options.encoding, async (source) => {
    const shape = shapeOf(await membersOfLoneObject(source, workspace), workspace);
    if (shape === undefined) {
      return readRecords(source, [], options, workspace);
    }
    const names = shape.is === "records" ? shape.names : undefined;
    const reading = shape.is === "columns"
      ? await readColumns(shape.columns, options, workspace)
      : await readRecords(sourceOf(shape.list), names ?? [], options, workspace, names?.length);
    return { ...reading, messages: [...remarksOn(shape), ...reading.messages] };
  });
}

/** A line is a record, even if it is the only one and holds a list of others. */
export function readJsonLines(
  file: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  return readAsText(
    file,
    options.encoding,
    (source) => readRecords(source, [], options, workspace),
  );
}

function remarksOn(shape: Shape): Message[] {
  if (shape.is !== "records") {
    const text = `Each object in the file is a ${shape.is === "keyed" ? "row" : "column"}. ` +
      "The first column holds the keys of the rows.";
    return shape.is === "keyed" || shape.isKeyed ? [{ level: "info", text }] : [];
  }
  const others = shape.others.slice(0, 10).map((name) => `"${name}"`);
  const left = others.length > 0 ? `, and left out ${others.join(", ")}` : "";
  const text = `Read the records under "${shape.path}"${left}.`;
  return [{ level: others.length > 0 ? "warning" : "info", text }];
}

/** The first `placed` of the names are those of the values in a row that is a list. */
async function readRecords(
  source: Source,
  names: string[],
  options: ReadOptions,
  workspace: Workspace,
  placed = 0,
): Promise<Reading> {
  let records = new JsonRecords(names, placed, options.decimal);
  const batches = () => {
    records = new JsonRecords(names, placed, options.decimal);
    const parse = (bytes: Uint8Array, isLast: boolean) => records.parse(bytes, isLast);
    return inWindows(source, parse, () => `The record on line ${records.origin.line}`);
  };
  const head = new TextDecoder().decode(await headOf(source, 16 * 1024));
  const strings = head.split('"').filter((text) => /^\d/.test(text));
  const habits = habitsOf(strings, { ...options, decimal: options.decimal ?? "." }, false);
  const size = source.size;
  const reading = await assemble({ batches, names, habits, size }, options.types, workspace);
  if (records.repeats === 0) {
    return reading;
  }
  const text = `A record has the same key twice (${counted(records.repeats, "time")}); ` +
    "the last value was kept.";
  return { ...reading, messages: [{ level: "warning", text }, ...reading.messages] };
}

/** `{"a": [1, 2], "b": [3, 4]}` */
async function readColumns(
  members: readonly Member[],
  { types = [], ...options }: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  const readings: Reading[] = [];
  const lists = new Map(members.map(({ name, json }) => [name, sourceOf(json)]));
  for (const [name, list] of lists) {
    const own = types.filter(({ column = name }) => column.toLowerCase() === name.toLowerCase())
      .map(({ type }) => ({ type }));
    const { table, messages, found } = await readRecords(
      list,
      ["value"],
      { ...options, types: own },
      workspace,
      1,
    );
    const renamed = messages.map((message) => ({
      ...message,
      text: message.text.replace('"value"', () => `"${name}"`),
    }));
    const columns = [{ ...table.columns[0], name }];
    readings.push({ table: { ...table, columns }, messages: renamed, found });
  }
  const table = {
    rows: readings[0].table.rows,
    columns: readings.flatMap((each) => each.table.columns),
  };
  checkStatedColumns(table, types);
  return {
    table,
    found: [...new Set(readings.flatMap((each) => each.found))],
    messages: readings.flatMap((each) => each.messages),
  };
}
