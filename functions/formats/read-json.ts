/** Reads JSON as a table: a list of records, JSON Lines, or an object that holds one or columns. */
import { counted } from "../chain/counted.ts";
import type { Message } from "../chain/objects.ts";
import type { Workspace } from "../table/table.ts";
import { assemble, checkStatedColumns, type Reading, type ReadOptions } from "./assemble.ts";
import { readAsText } from "./charset.ts";
import { habitsOf } from "./habits.ts";
import { JsonRecords } from "./json-records.ts";
import { Incomplete, JsonScanner, OPEN_LIST, OPEN_OBJECT, stringAt } from "./json-scanner.ts";
import { headOf, inWindows, type Source, sourceOf } from "./source.ts";

/** A key of the file's one object, and the list that it holds, if it holds one. */
type Member = { name: string; list?: Source; length: number; hasRecords: boolean };

export function readJson(
  file: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  return readAsText(file, options.encoding, async (source) => {
    const members = await membersOfLoneObject(source, workspace);
    return await readMembers(members, options, workspace) ??
      await readRecords(source, [], options, workspace);
  });
}

async function readRecords(
  source: Source,
  names: string[],
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  let records = new JsonRecords(names);
  const batches = () => {
    records = new JsonRecords(names);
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

/** Nothing unless the file is one object. Only then is it held in memory whole. */
async function membersOfLoneObject(source: Source, workspace: Workspace): Promise<Member[]> {
  for (let size = 1 << 16;; size *= 8) {
    workspace.reserve(2 * Math.min(size, source.size));
    const bytes = await headOf(source, size);
    const scanner = new JsonScanner(bytes, bytes.length < size);
    if (scanner.peek() !== OPEN_OBJECT) {
      return [];
    }
    try {
      const members: Member[] = [];
      scanner.members((start, end) => members.push(memberAt(scanner, stringAt(bytes, start, end))));
      if (scanner.peek() !== -1 || bytes.length < size) {
        return scanner.peek() === -1 ? members : [];
      }
    } catch (error) {
      if (!(error instanceof Incomplete)) {
        throw error;
      }
    }
  }
}

function memberAt(scanner: JsonScanner, name: string): Member {
  const member: Member = { name, length: 0, hasRecords: false };
  if (scanner.peek() !== OPEN_LIST) {
    scanner.value();
    return member;
  }
  const start = scanner.at;
  scanner.members(() => {
    const first = scanner.bytes[scanner.value()];
    member.hasRecords ||= first === OPEN_OBJECT || first === OPEN_LIST;
    member.length++;
  });
  return { ...member, list: sourceOf(scanner.bytes.subarray(start, scanner.at)) };
}

async function readMembers(
  members: readonly Member[],
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading | undefined> {
  const [longest] = members.filter((member) => member.hasRecords)
    .sort((one, other) => other.length - one.length);
  if (longest?.list !== undefined) {
    const reading = await readRecords(longest.list, [], options, workspace);
    const others = members.filter((member) => member !== longest).map(({ name }) => `"${name}"`);
    const left = others.length > 0 ? `, and left out ${others.slice(0, 10).join(", ")}` : "";
    const text = `Read the records under "${longest.name}"${left}.`;
    const message: Message = { level: others.length > 0 ? "warning" : "info", text };
    return { ...reading, messages: [message, ...reading.messages] };
  }
  if (
    members.length > 0 && members.every(({ list, length }) => list && length === members[0].length)
  ) {
    return readColumns(members, options, workspace);
  }
}

/** `{"a": [1, 2], "b": [3, 4]}` */
async function readColumns(
  members: readonly Member[],
  { types = [], ...options }: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  const readings: Reading[] = [];
  const lists = new Map(members.map(({ name, list }) => [name, list]));
  for (const [name, list = sourceOf(new Uint8Array())] of lists) {
    const own = types.filter(({ column = name }) => column.toLowerCase() === name.toLowerCase())
      .map(({ type }) => ({ type }));
    const { table, messages, found } = await readRecords(
      list,
      ["value"],
      { ...options, types: own },
      workspace,
    );
    const renamed = messages.map((message) => ({
      ...message,
      text: message.text.replace('"value"', () => `"${name}"`),
    }));
    const columns = [{ ...table.columns[0], name }];
    readings.push({ table: { ...table, columns }, messages: renamed, found });
  }
  const table = {
    rows: members[0].length,
    columns: readings.flatMap((each) => each.table.columns),
  };
  checkStatedColumns(table, types);
  return {
    table,
    found: [...new Set(readings.flatMap((each) => each.found))],
    messages: readings.flatMap((each) => each.messages),
  };
}
