// Runs inside QuickJS: gives a cell its inputs and globals, and gathers what it makes.
// The forms are those of ../exchange.ts.
import { BYTE_GLOBALS, fromUtf8, toUtf8 } from "./guest-bytes.js";
import {
  dataOf,
  fileOf,
  jsonOf,
  literalOf,
  NotData,
  printedForm,
  tableOf,
  valueOf,
} from "./guest-values.js";

const toJson = JSON.stringify;
const HOST_NAMES =
  /^'?(?:fetch|require|process|Deno|Bun|XMLHttpRequest|WebSocket|setTimeout|setInterval|window|document|crypto|performance|Intl)'? is not defined/;

const COMPARED_ROWS = 100;

let call;
const outcome = { names: [], files: [], shown: [], warnings: [] };
let printedLength = 0;
let shownCount = 0;
let excess;
/** While a function is made again, what its cell showed is not shown twice. */
let isMuted = false;
let random;
/** The ids of the functions and other objects that were made again. */
const idsOfRemade = new Map();
const runs = new Map();

/** Chris Doty-Humphrey's sfc32, two words to a number. */
function randomFrom(seed = "") {
  let [a, b, c, count] = [0, 8, 16, 24].map((at) => parseInt(seed.slice(at, at + 8), 16) | 0);
  const next = () => {
    const word = (a + b + count) | 0;
    count = (count + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + word) | 0;
    return word;
  };
  return {
    isUsed: false,
    draw() {
      this.isUsed = true;
      return ((next() >>> 5) * 67108864 + (next() >>> 6)) / 9007199254740992;
    },
  };
}

function exceed(what) {
  excess = what;
  throw new RangeError(what);
}

function print(...values) {
  if (isMuted) {
    return;
  }
  const text = `${values.map(printedForm).join(" ")}\n`;
  printedLength += text.length;
  if (printedLength > call.mostPrinted) {
    exceed("prints");
  }
  if (outcome.shown.at(-1)?.lines === undefined) {
    outcome.shown.push({ lines: [] });
  }
  outcome.shown.at(-1).lines.push(text);
}

function add(list, item) {
  if (!isMuted) {
    (++shownCount > call.mostShown) ? exceed("shows") : list.push(item);
  }
}

function show(value) {
  if (typeof value === "string") {
    print(value);
  } else {
    add(outcome.shown, { made: tableOf(value) ?? valueOf(value, false) });
  }
}

for (const format of ["markdown", "html"]) {
  show[format] = (text) =>
    add(outcome.shown, { made: { kind: "text", format, text: String(text) } });
}

show.image = (image) => add(outcome.shown, { made: fileOf(image) ?? fileOf(toUtf8(image)) });

show.chart = ({ data, ...spec }, rows = data?.values) => {
  const table = tableOf(rows);
  if (table === undefined) {
    throw new TypeError("A chart needs rows, an array of objects: show.chart(spec, rows)");
  }
  add(outcome.shown, { made: { kind: "chart", spec: JSON.parse(toJson(spec)), data: table } });
};

function filesFor(bindings) {
  const bytes = (name) => {
    const own = outcome.files.findLast(([written]) => written === name)?.[1];
    const file = own ?? call.given[bindings[`file:${name.normalize("NFC")}`]];
    if (file === undefined) {
      throw new TypeError(`A file is read by its name in quotes, as in files.text("${name}")`);
    }
    return dataOf(file);
  };
  return {
    bytes,
    text: (name) => fromUtf8(bytes(name)),
    write(name, content) {
      const file = fileOf(typeof content === "string" ? toUtf8(content) : content);
      if (file === undefined || typeof name !== "string" || name === "") {
        throw new TypeError("files.write takes a name, and text or a Uint8Array");
      }
      add(outcome.files, [name, file]);
    },
  };
}

/**
 * QuickJS's own compares code points, which puts "Zoe" before "adam". This goes by letters, then
 * accents, then case, as a browser does for English.
 */
function localeCompare(other, _locales, { numeric, sensitivity } = {}) {
  const levels = { base: 1, accent: 2 }[sensitivity] ?? 3;
  const [mine, theirs] = [this, other].map((text) => {
    const parts = String(text).normalize("NFD");
    const exact = numeric ? parts.replace(/\d+/g, (digits) => digits.padStart(30, "0")) : parts;
    const lower = exact.toLowerCase();
    return [lower.replace(/[\u0300-\u036f]/g, ""), lower.replace(/[^\u0300-\u036f]/g, " "), exact];
  });
  const level = mine.findIndex((key, at) => at < levels && key !== theirs[at]);
  // Small letters come before capitals, which is against their code points.
  return level === -1 ? 0 : (mine[level] < theirs[level]) === (level < 2) ? -1 : 1;
}

function addGlobals() {
  const refuse = () => {
    throw new TypeError("A cell has no clock. Give the date as a parameter, and use new Date(it)");
  };
  const construct = (target, given, made) =>
    given.length === 0 ? refuse() : Reflect.construct(target, given, made);
  Date.now = refuse;
  String.prototype.localeCompare = localeCompare;
  Math.random = () => random.draw();
  Object.assign(globalThis, BYTE_GLOBALS, {
    Date: new Proxy(Date, { apply: refuse, construct }),
    console: { log: print, info: print, warn: print, error: print, debug: print, table: show },
    print,
    show,
    structuredClone: (value) => (0, eval)(`(${literalOf(value)})`),
  });
}

async function open(id) {
  const given = call.given[id];
  if (given.kind === "foreign") {
    const refuse = () => {
      throw new TypeError(given.reason);
    };
    return new Proxy(refuse, { get: refuse });
  }
  if (given.kind !== "function") {
    return dataOf(given);
  }
  // Names that one cell made together are made again together, so a class knows its instances.
  const recipe = toJson([given.source, given.captured, given.seed]);
  if (!runs.has(recipe)) {
    runs.set(recipe, await start((0, eval)(call.programs[id]), given.captured, given.seed));
  }
  const { value, locals } = runs.get(recipe);
  const remade = given.name === "" ? value : locals.get(given.name);
  idsOfRemade.set(remade, id);
  return remade;
}

async function start(program, bindings, seed, isCell = false) {
  const inputs = [];
  for (const [name, id] of Object.entries(bindings)) {
    if (!name.includes(":")) {
      inputs.push(await open(id));
    }
  }
  random = randomFrom(seed);
  isMuted = !isCell;
  const [value, locals] = await program(filesFor(bindings))(...inputs);
  return { value, locals: new Map(locals) };
}

/** Whether `input` is another than the cell was given, as far as its first rows tell. */
function hasChangedInput(locals) {
  const given = call.given[call.names.input];
  if (given?.kind !== "table") {
    return false;
  }
  const input = locals.get("input");
  const start = dataOf({ ...given, rows: Math.min(given.rows, COMPARED_ROWS) });
  return !Array.isArray(input) || input.length !== given.rows ||
    printedForm(input.slice(0, COMPARED_ROWS)) !== printedForm(start);
}

function hasFields(made) {
  return Object.keys(made).length + Object.keys(made.prototype ?? {}).length > 0;
}

/** A function as its own statement, with what it uses. Throws `NotData` if that is not enough. */
function definitionOf(name, locals, path) {
  const value = locals.get(name);
  const definition = call.program.definitions.find(([defined]) => defined === name)?.[1];
  const isAsWritten = typeof value === "function" && definition?.source.endsWith(String(value)) &&
    !hasFields(value);
  if (!isAsWritten || path.includes(name) || definition.free.includes("files")) {
    throw new NotData();
  }
  const captured = definition.free.filter((free) => locals.has(free)).map((free) => {
    const part = locals.get(free);
    // A function or class with fields of its own may have been changed by this cell.
    if (idsOfRemade.has(part) && typeof part === "function" && !hasFields(part)) {
      return [free, { kind: "given", id: idsOfRemade.get(part) }];
    }
    if (typeof part === "function") {
      return [free, definitionOf(free, locals, [...path, name])];
    }
    const id = Object.hasOwn(call.names, free) ? call.names[free] : undefined;
    const isAsGiven = call.given[id]?.kind === "table" &&
      literalOf(part) === literalOf(dataOf(call.given[id]));
    return [free, isAsGiven ? { kind: "given", id } : fileOf(part) ?? valueOf(part, true)];
  });
  const { source } = definition;
  return { kind: "function", name, source, seeded: false, captured: Object.fromEntries(captured) };
}

/** What is no data is handed on as a way to make it: at worst, the whole cell with its inputs. */
function madeOf(name, value, locals) {
  const isMain = name === "";
  try {
    const table = tableOf(value);
    if (typeof value === "function") {
      return definitionOf(name, locals, []);
    }
    return fileOf(value) ?? (table && (isMain || table.isEven) ? table : valueOf(value, true));
  } catch (error) {
    if (!(error instanceof NotData)) {
      throw error;
    }
  }
  if (isMain && typeof value !== "function") {
    return { kind: "value", value: jsonOf(value) };
  }
  const captured = Object.entries(call.names).map(([given, id]) => [given, { kind: "given", id }]);
  const { source } = call.program;
  return {
    kind: "function",
    name,
    source,
    seeded: random.isUsed,
    captured: Object.fromEntries(captured),
  };
}

function failureOf(error) {
  const [, line, column] = /\bcell:(\d+)(?::(\d+))?/.exec(error?.stack ?? "") ?? [];
  const message = error instanceof Error ? String(error) : `The cell threw ${printedForm(error)}`;
  const isInternal = error instanceof InternalError;
  const isHostName = error instanceof ReferenceError && HOST_NAMES.test(error.message);
  return {
    message,
    mend: isHostName || /could not load module/.test(message)
      ? "A cell has no network, modules, timers or host: it sees only what the cells above it made."
      : undefined,
    line: line && Number(line) - 1,
    column: column && Number(column),
    excess: excess ?? (!isInternal ? undefined : /stack/.test(message) ? "depth" : "memory"),
    printed: outcome.shown.flatMap(({ lines = [] }) => lines).join(""),
  };
}

export async function run(program, request) {
  call = JSON.parse(request);
  addGlobals();
  try {
    const { value, locals } = await start(program, call.names, call.seed, true);
    if (excess !== undefined) {
      exceed(excess);
    }
    if (value === undefined && hasChangedInput(locals)) {
      outcome.warnings.push(
        "This cell changed its own copy of input. For the cells below to see that, end it with: input",
      );
    }
    outcome.main = value === undefined ? undefined : madeOf("", value, locals);
    for (const [exported, local] of call.program.exports) {
      outcome.names.push([exported, madeOf(local, locals.get(local), locals)]);
    }
    const shown = outcome.shown.map(({ lines, made }) =>
      made ?? { kind: "text", format: "plain", text: lines.join("") }
    );
    return toJson({ ...outcome, shown });
  } catch (error) {
    return toJson({ failure: failureOf(error) });
  }
}
