/** The options of host steps that have a syntax of their own: lists, durations and stages. */
import type { Json, JsonObject } from "../chain/canonical.ts";
import { ProblemError } from "../chain/problem.ts";
import { parseExpression } from "./expression-parser.ts";
import { SyntaxProblem } from "./scanner.ts";
import type { Invocation } from "./signature.ts";

const UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 };

/** A timer counts milliseconds in 31 bits. */
const LONGEST_MS = 24 * UNITS.d;

export const VARIABLE_NAME = /^[A-Za-z_]\w*$/;

/** As `after=none`, it frees a step from those above. */
export const NO_STEP = "none";

export function listIn(value: Json | undefined): string[] {
  const items = String(value ?? "").split(",").map((item) => item.trim().normalize("NFC"));
  return [...new Set(items)].filter((item) => item !== "");
}

function refuse(option: string, message: string, mend?: string): never {
  throw new ProblemError(message, { subject: option, mend });
}

/** In milliseconds. A bare number is seconds. */
export function durationIn(args: JsonObject, option: string): number | undefined {
  if (args[option] === undefined) {
    return undefined;
  }
  const [, count, unit = "s"] = /^(\d*\.?\d+)(ms|s|m|h|d)?$/.exec(String(args[option])) ?? [];
  const ms = Number(count) * UNITS[unit];
  return ms >= (option === "timeout" ? 1 : 0) && ms <= LONGEST_MS ? ms : refuse(
    option,
    `${option}= takes a time of up to 24 days, not "${args[option]}".`,
    "For example: 500ms, 30s, 5m, 4h or 2d.",
  );
}

/** How many of these rows each stage has. Those left over are the last stage. */
export function stagesIn({ stages }: JsonObject, rows: number): number[] {
  let left = rows;
  const sizes = [...String(stages ?? "rest").split(","), "rest"].map((stage) => {
    const [, count, percent] = /^\s*(?:([1-9]\d*)(%)?|rest)\s*$/.exec(stage) ??
      refuse("stages", `"${stage}" is not the size of a stage.`, "For example: stages=1,25%,rest");
    const size = Math.min(
      left,
      percent ? Math.ceil(rows * Number(count) / 100) : Number(count ?? left),
    );
    left -= size;
    return size;
  });
  return sizes.filter((size) => size > 0);
}

/** The ranges of statuses that an `http` step takes for success. */
export function statusesIn({ expect = "200-299" }: JsonObject): (readonly [number, number])[] {
  return String(expect).split(",").map((range) => {
    const [, from, to = from] = /^\s*([1-5]\d\d)(?:(?:-|\.\.)([1-5]\d\d))?\s*$/.exec(range) ??
      refuse("expect", `"${range}" is not a status.`, "For example: expect=200-299,404");
    return [Number(from), Number(to)];
  });
}

export function listenerIn({ listen = "0" }: JsonObject): { host: string; port: number } {
  const [, host = "127.0.0.1", port] = /^(?:([\w.-]+|\[[\da-f:]+\]):)?(\d+)$/i.exec(
    String(listen),
  ) ?? [];
  return Number(port) < 2 ** 16
    ? { host, port: Number(port) }
    : refuse("listen", `listen= takes [host:]port, not "${listen}".`);
}

export function goesOverRows({ each, race, stages }: JsonObject): boolean {
  return each !== undefined || race === true || stages !== undefined;
}

function checkNames(args: JsonObject): void {
  for (const option of ["inputs", "outputs"]) {
    for (const name of listIn(args[option])) {
      const isOutside = /^\/|(?:^|\/)\.\.(?:\/|$)|\/$|\p{Cc}/u.test(name);
      if (isOutside || /[*?]/.test(name)) {
        const rule = isOutside ? "files inside the step's folder" : "each file by its name";
        refuse(option, `${option}= takes ${rule}, not "${name}".`);
      }
    }
  }
  for (const option of ["secrets", "env", "bearer"]) {
    const odd = listIn(args[option]).find((name) => !VARIABLE_NAME.test(name));
    if (odd !== undefined) {
      refuse(option, `${option}= takes the names of variables, never their values.`);
    }
  }
  if (
    args.name !== undefined && (args.name === NO_STEP || /^\s|^$|,|\s$/.test(String(args.name)))
  ) {
    refuse("name", `A step cannot be named "${args.name}", since after= could not name it.`);
  }
}

/** An empty `skip_if=` would always skip, and an empty `replacing=` take every line of a file. */
const NEVER_BLANK = ["skip_if", "check", "validate", "marker", "collect", "on", "as"];

function checkTexts(args: JsonObject): void {
  const blank = args.replacing === ""
    ? "replacing"
    : NEVER_BLANK.find((option) => args[option] !== undefined && !String(args[option]).trim());
  if (blank !== undefined) {
    refuse(blank, `${blank}= is empty.`, "Give it a value, or leave it out.");
  }
  // As a mere comment, `#| on=web1` would leave the step to run here.
  const [, stray] = /^(?:[ \t]*(?:#.*)?\n)*?[ \t]*#\|[ \t]*(\w+)=/.exec(String(args.code ?? "")) ??
    [];
  if (stray !== undefined) {
    refuse(
      stray,
      `${stray}= is not read as an option here.`,
      "Put #| lines right below the fence.",
    );
  }
}

function checkCombinations(args: JsonObject): void {
  const isCollected = goesOverRows(args) || args.collect !== undefined;
  if (args.race === true && args.stages !== undefined) {
    refuse("stages", "A step has race= or stages=, not both.");
  }
  if (args.check !== undefined && args.stages === undefined) {
    refuse("check", "check= gates the stages of a roll-out.", "Add stages=, or use verify.");
  }
  if (args.outputs !== undefined && goesOverRows(args) && args.race !== true) {
    refuse("outputs", "Every row would write the same outputs.", "What a row prints is collected.");
  }
  if (goesOverRows(args) && (args.collect === "status" || args.collect === "error")) {
    refuse("collect", `The step adds a column "${args.collect}" itself.`, "Choose another name.");
  }
  if (args.format !== undefined && isCollected) {
    refuse("format", "format= cannot read output that is collected in a column.");
  }
  if (args.body !== undefined && args.json !== undefined) {
    refuse("json", "A request has body= or json=, not both.");
  }
  if (
    (args.body ?? args.json) !== undefined && /^(?:get|head)$/.test(String(args.method ?? "get"))
  ) {
    refuse("http", "A get or head request has no body.", "Write http post, for example.");
  }
}

function checkEdit({ path, edit, mode, replacing, marker, absent }: JsonObject): void {
  if (!path) {
    refuse("file", "A file step needs the option path=.");
  }
  if (mode !== undefined && !/^[0-7]{3,4}$/.test(String(mode))) {
    refuse("mode", `mode= takes octal digits, such as 640, not "${mode}".`);
  }
  if (replacing !== undefined && edit !== "line") {
    refuse("replacing", "replacing= goes with edit=line.");
  }
  if (marker !== undefined && edit !== "block") {
    refuse("marker", "marker= goes with edit=block.");
  }
  if (absent && edit === "json") {
    refuse("edit", "absent does not go with edit=json.", "A null in the patch removes a member.");
  }
}

export function checkOptions({ command, args }: Invocation): void {
  checkNames(args);
  checkTexts(args);
  checkCombinations(args);
  durationIn(args, "timeout");
  durationIn(args, "backoff");
  stagesIn(args, 1);
  statusesIn(args);
  listenerIn(args);
  if (command === "file") {
    checkEdit(args);
  }
  try {
    parseExpression(String(args.when ?? "true"));
  } catch (error) {
    throw error instanceof ProblemError
      ? new ProblemError(`In when=: ${error.message}`, { subject: "when" })
      : error;
  }
}

/**
 * A mistake is a syntax error, so that it is found before any step has acted. A step of a template
 * has no text, and is checked when it runs.
 */
export function requireSoundOptions(text: string, invocation: Invocation): void {
  try {
    checkOptions(invocation);
  } catch (error) {
    if (!(error instanceof ProblemError)) {
      throw error;
    }
    const { message, mend, subject } = error.problem;
    if (/^[^[]/.test(text)) {
      throw new SyntaxProblem(Math.max(0, text.indexOf(`${subject}=`)), message, mend);
    }
  }
}
