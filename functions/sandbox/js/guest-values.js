// Runs inside QuickJS: JavaScript's values to and from the forms of ../exchange.ts.
import { fromBase64, toBase64 } from "./guest-bytes.js";

const { parse, stringify } = JSON;
const DEEPEST = 100;

/** Thrown for what no expression makes again: a function, an instance, a cycle. */
export class NotData extends TypeError {}

const isObject = (value) => typeof value === "object" && value !== null;
const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);
const isRow = (value) =>
  isObject(value) && !isList(value) && !(value instanceof Date || value instanceof Set) &&
  !(value instanceof Map || value instanceof RegExp || value instanceof ArrayBuffer);
const isBare = (value) => [Object.prototype, null].includes(Object.getPrototypeOf(value));

export function dataOf(given) {
  if (given.kind === "file") {
    return fromBase64(given.base64);
  }
  if (given.kind === "value") {
    return given.native ? (0, eval)(`(${given.native})`) : parse(stringify(given.value));
  }
  const fields = given.columns.map(({ name }, index) => `[${stringify(name)}]:c${index}[row]`);
  const make = new Function(
    ...given.columns.map((_, index) => `c${index}`),
    `const rows = [];
     for (let row = 0; row < ${given.rows}; row++) rows.push({${fields}});
     return rows;`,
  );
  return make(...given.columns.map(({ values }) => values));
}

/** An expression that makes the value again. */
export function literalOf(value, depth = 0) {
  if (depth > DEEPEST || typeof value === "function" || typeof value === "symbol") {
    throw new NotData();
  }
  if (!isObject(value)) {
    const text = typeof value === "string" ? stringify(value) : String(value);
    return Object.is(value, -0) ? "-0" : typeof value === "bigint" ? `${text}n` : text;
  }
  const inner = (part) => literalOf(part, depth + 1);
  const list = () => `[${Array.from(value, inner)}]`;
  if (isBare(value)) {
    const fields = Object.entries(Object.getOwnPropertyDescriptors(value)).map(([key, field]) =>
      `${key === "__proto__" ? '["__proto__"]' : stringify(key)}:${inner(field.get ?? field.value)}`
    );
    return `{${fields}}`;
  }
  const { name } = value.constructor;
  if (Object.getPrototypeOf(value) === globalThis[name]?.prototype) {
    if (name === "Array") {
      return list();
    }
    if (name === "Date") {
      return `new Date(${value.getTime()})`;
    }
    if (name === "Map" || name === "Set" || /.Array$/.test(name)) {
      return `new ${name}(${list()})`;
    }
  }
  throw new NotData();
}

/** The nearest that JSON has, with its keys in order. */
export function jsonOf(value, depth = 0) {
  if (depth > DEEPEST) {
    throw new NotData("This value holds itself, or is nested too deeply to be handed on");
  }
  if (typeof value === "bigint") {
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
  if (!isObject(value)) {
    const isKept = typeof value === "string" || typeof value === "boolean" ||
      Number.isFinite(value);
    return isKept ? (value === 0 ? 0 : value) : null;
  }
  const inner = (part) => jsonOf(part, depth + 1);
  if (typeof value.toJSON === "function") {
    return inner(value.toJSON());
  }
  if (isList(value) || value instanceof Set) {
    return Array.from(value, inner);
  }
  const entries = (value instanceof Map ? [...value] : Object.entries(value))
    .map(([key, part]) => [String(key), inner(part)]);
  return Object.fromEntries(entries.sort(([one], [other]) => one < other ? -1 : 1));
}

/** A column of rows. `isEven` says that a table holds its values as they are. */
function columnOf(rows, name) {
  const column = { name, values: new Array(rows.length), isEven: true };
  // A row without it must not find Object's own, such as `constructor`.
  const isInherited = name in Object.prototype;
  let sort;
  for (let row = 0; row < rows.length; row++) {
    let value = isInherited && !Object.hasOwn(rows[row], name) ? null : rows[row][name] ?? null;
    if (value !== null) {
      const own = typeof value;
      column.isEven &&= (sort ??= own) === own;
      if (own !== "number" && own !== "string" && own !== "boolean") {
        column.isEven &&= value instanceof Date;
        column.type = value instanceof Date ? "datetime" : "text";
        value = jsonOf(value);
        value = isObject(value) ? stringify(value) : value;
      }
    }
    column.values[row] = value;
  }
  return column;
}

/** An array of objects as a table; nothing for any other value. */
export function tableOf(value) {
  if (!Array.isArray(value)) {
    return undefined;
  }
  const names = new Set();
  let areBare = true;
  let last = "";
  for (const row of value) {
    const isPlain = row?.constructor === Object;
    if (!isPlain && !isRow(row)) {
      return undefined;
    }
    areBare &&= isPlain || isBare(row);
    const keys = Object.keys(row);
    const joined = keys.join("\0");
    if (joined !== last) {
      keys.forEach((key) => names.add(key));
      last = joined;
    }
  }
  const columns = [...names].map((name) => columnOf(value, name));
  const isEven = areBare && columns.every((column) => column.isEven);
  return { kind: "table", rows: value.length, columns, isEven };
}

export function fileOf(value) {
  if (value instanceof Uint8Array || value instanceof ArrayBuffer) {
    return { kind: "file", base64: toBase64(new Uint8Array(value)) };
  }
}

/** Throws `NotData`, unless it need not be exact. */
export function valueOf(value, isExact) {
  const native = isExact ? literalOf(value) : undefined;
  const json = jsonOf(value);
  const type = value instanceof Date ? "datetime" : undefined;
  return {
    kind: "value",
    type,
    value: json,
    native: native === literalOf(json) ? undefined : native,
  };
}

/** A value as `print` writes it. */
export function printedForm(value) {
  if (!isObject(value) || value instanceof Error || value instanceof RegExp) {
    return String(value);
  }
  const replacer = (_, part) =>
    part instanceof Map || part instanceof Set || typeof part === "bigint" ? jsonOf(part) : part;
  try {
    return stringify(value, replacer);
  } catch {
    return String(value);
  }
}
