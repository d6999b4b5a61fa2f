/** Finds the table in a JSON file that is one object. Its parts stay bytes until they are read. */
import { freeName, type Workspace } from "../table/table.ts";
import {
  Incomplete,
  JsonScanner,
  OPEN_LIST,
  OPEN_OBJECT,
  QUOTE,
  stringAt,
} from "./json-scanner.ts";
import { headOf, joinBytes, type Source } from "./source.ts";

/** A key of an object, and the JSON that it holds. */
export type Member = { readonly name: string; readonly json: Uint8Array };

export type Shape =
  /** A list of records, or of rows under `names`; with where it was, and what stood beside it. */
  | {
    readonly is: "records";
    readonly list: Uint8Array;
    readonly names?: string[];
    readonly path: string;
    readonly others: readonly string[];
  }
  /** Records that were the values of an object. */
  | { readonly is: "keyed"; readonly list: Uint8Array }
  /** A list of values for each column. */
  | { readonly is: "columns"; readonly columns: readonly Member[]; readonly isKeyed?: true };

/** The column for the keys under which rows stood. */
const KEY = "key";
const DEEPEST_WRAPPING = 3;

const encoder = new TextEncoder();
const [LIST_START, LIST_END, SEPARATOR] = ["[", "]", ","].map((mark) => encoder.encode(mark));

const isObject = ({ json }: Member) => json[0] === OPEN_OBJECT;
const isList = ({ json }: Member) => json[0] === OPEN_LIST;
const isCount = (name: string) => /^(?:0|-?[1-9]\d{0,14})$/.test(name);
const namesOf = (members: readonly Member[]) => members.map(({ name }) => name);

/** Keys as JSON values: numbers, if they all are. */
const valuesOf = (keys: readonly string[]) =>
  keys.every(isCount) ? keys : keys.map((key) => JSON.stringify(key));

/** Nothing unless the file is one object. Only then is it held in memory whole. */
export async function membersOfLoneObject(source: Source, workspace: Workspace): Promise<Member[]> {
  for (let size = 1 << 16;; size *= 8) {
    workspace.reserve(2 * Math.min(size, source.size));
    const bytes = await headOf(source, size);
    const scanner = new JsonScanner(bytes, bytes.length < size);
    if (scanner.peek() !== OPEN_OBJECT) {
      return [];
    }
    try {
      const members = membersAt(scanner);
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

/** The items of a list have no names. */
function membersAt(scanner: JsonScanner): Member[] {
  const { bytes } = scanner;
  const members: Member[] = [];
  scanner.members((start, end) => {
    const name = end > start ? stringAt(bytes, start, end) : "";
    members.push({ name, json: bytes.subarray(scanner.value(), scanner.at) });
  });
  return members;
}

const membersOf = ({ json }: Member) => membersAt(new JsonScanner(json, true));

/** How many items a list has, and whether any is a record or a row. */
function measure({ json }: Member): { length: number; hasRecords: boolean } {
  const scanner = new JsonScanner(json, true);
  const found = { length: 0, hasRecords: false };
  scanner.members(() => {
    const first = json[scanner.value()];
    found.hasRecords ||= first === OPEN_OBJECT || first === OPEN_LIST;
    found.length++;
  });
  return found;
}

function listOf(items: readonly Uint8Array[]): Uint8Array {
  return joinBytes([LIST_START, ...items.flatMap((item) => [SEPARATOR, item]).slice(1), LIST_END]);
}

/** Nothing if the object is best taken as one record. */
export function shapeOf(members: readonly Member[], workspace: Workspace): Shape | undefined {
  return keyedShape(members, workspace) ?? longestRecords(members, "", [], 0)?.shape ??
    columnLists(members);
}

function columnLists(members: readonly Member[]): Shape | undefined {
  const lengths = new Set(members.map((member) => isList(member) ? measure(member).length : -1));
  return lengths.size === 1 && !lengths.has(-1) ? { is: "columns", columns: members } : undefined;
}

/** Objects inside the object are looked in only if it has no list of records itself. */
function longestRecords(
  members: readonly Member[],
  prefix: string,
  above: readonly string[],
  depth: number,
): { shape: Shape; length: number } | undefined {
  const besides = (...taken: unknown[]) => [
    ...above,
    ...members.filter((member) => !taken.includes(member)).map(({ name }) => prefix + name),
  ];
  const longest = <Found extends { length: number }>(all: Found[]) =>
    all.sort((one, other) => other.length - one.length).at(0);
  const found = longest(
    members.filter(isList).map((member) => ({ member, ...measure(member) }))
      .filter(({ hasRecords }) => hasRecords),
  );
  if (found !== undefined) {
    const { member, length } = found;
    const heading = headingFor(member, members);
    const names = heading && membersOf(heading).map(({ json }) => stringAt(json, 0, json.length));
    const [path, others] = [prefix + member.name, besides(member, heading)];
    return { shape: { is: "records", list: member.json, names, path, others }, length };
  }
  const objects = depth < DEEPEST_WRAPPING ? members.filter(isObject).slice(0, 100) : [];
  return longest(
    objects.flatMap((member) =>
      longestRecords(membersOf(member), `${prefix}${member.name}.`, besides(member), depth + 1) ??
        []
    ),
  );
}

/** `{"columns": ["a", "b"], "data": [[1, 2]]}`, which pandas calls "split". */
function headingFor(rows: Member, members: readonly Member[]): Member | undefined {
  const scanner = new JsonScanner(rows.json, true);
  const isOfRows = scanner.take(OPEN_LIST) && scanner.peek() === OPEN_LIST;
  return members.find((member) =>
    isOfRows && /^(?:columns|fields|headers?)$/.test(member.name) && isList(member) &&
    membersOf(member).every(({ json }) => json[0] === QUOTE)
  );
}

/**
 * Objects that are alike, each under a key. They are records, unless their own keys count rows: that
 * is how pandas writes columns unless told.
 */
function keyedShape(members: readonly Member[], workspace: Workspace): Shape | undefined {
  if (members.length === 0 || !members.every(isObject)) {
    return undefined;
  }
  const keys = namesOf(membersOf(members[0]));
  const areColumns = keys.length > 0 && keys.every(isCount) &&
    (!namesOf(members).every(isCount) || keys.length > members.length);
  if (!areColumns && members.length < 2 && !isCount(members[0].name)) {
    return undefined;
  }
  // Each value is looked at through an object of its own.
  const size = members.reduce((sum, { json }) => sum + json.length, 0);
  workspace.reserve(3 * size + 200 * (keys.length + members.length));
  return (areColumns ? keyedColumns(members, keys) : undefined) ?? keyedRecords(members, keys);
}

function keyedColumns(members: readonly Member[], keys: readonly string[]): Shape | undefined {
  const columns: Member[] = [];
  for (const member of members) {
    const values = membersOf(member);
    if (values.length !== keys.length || values.some(({ name }, row) => name !== keys[row])) {
      return undefined;
    }
    // In a list of its own, a value that is a list or an object is not taken for a record.
    const items = values.map((value) =>
      isList(value) || isObject(value) ? listOf([value.json]) : value.json
    );
    columns.push({ name: member.name, json: listOf(items) });
  }
  const name = freeName(KEY, new Set(namesOf(members)));
  return {
    is: "columns",
    columns: [{ name, json: encoder.encode(`[${valuesOf(keys)}]`) }, ...columns],
    isKeyed: true,
  };
}

function keyedRecords(members: readonly Member[], keys: readonly string[]): Shape | undefined {
  const shared = new Set(keys);
  const taken = new Set<string>();
  for (const member of members) {
    const names = namesOf(membersOf(member));
    if (!names.some((name) => shared.has(name))) {
      return undefined;
    }
    names.forEach((name) => taken.add(name));
  }
  const key = JSON.stringify(freeName(KEY, taken));
  const values = valuesOf(namesOf(members));
  const records = members.map(({ json }, row) =>
    joinBytes([encoder.encode(`{${key}:${values[row]},`), json.subarray(1)])
  );
  return { is: "keyed", list: listOf(records) };
}
