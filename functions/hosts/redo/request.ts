/** The names that redo goes by, and their options, which are spelled as goredo spells them. */
import { ProblemError } from "../../chain/problem.ts";
import { suggest } from "../../chain/suggest.ts";

export const TOOLS = [
  "redo",
  "redo-ifchange",
  "redo-ifcreate",
  "redo-always",
  "redo-stamp",
  "redo-whichdo",
  "redo-targets",
  "redo-sources",
  "redo-ood",
  "redo-affects",
  "redo-dot",
  "redo-log",
  "redo-cleanup",
] as const;

export type Tool = typeof TOOLS[number];

/** Each switch, with the variable that also sets it. */
const SWITCHES = {
  "x": undefined,
  "xx": "REDO_TRACE",
  "k": undefined,
  "f": undefined,
  "r": undefined,
  "n": undefined,
  "d": "REDO_DEBUG",
  "s": "REDO_SILENT",
  "no-progress": "REDO_NO_PROGRESS",
  "no-status": "REDO_NO_STATUS",
  "log-pid": "REDO_LOG_PID",
  // Logs are always kept.
  "logs": undefined,
  "help": undefined,
} as const;

export type Switch = keyof typeof SWITCHES;

const VALUED = ["j", "data", "install"] as const;
const MOST_JOBS = 4096;

const ALIASES: Readonly<Record<string, string>> = {
  "h": "help",
  "jobs": "j",
  "keep-going": "k",
  "xtrace": "x",
  "recursive": "r",
};

export type Request = {
  readonly tool: Tool;
  readonly switches: ReadonlySet<Switch>;
  readonly values: Partial<Record<typeof VALUED[number], string>>;
  readonly operands: readonly string[];
};

const isSwitch = (name: string): name is Switch => Object.hasOwn(SWITCHES, name);

/** An option takes one dash or two. `--ood` and its like choose the tool, for `cairn redo`. */
export function parseRequest(
  called: Tool,
  words: readonly string[],
  variables: Readonly<Record<string, string | undefined>> = {},
): Request {
  const switches = new Set(
    Object.keys(SWITCHES).filter(isSwitch).filter((name) =>
      variables[SWITCHES[name] ?? ""] === "1"
    ),
  );
  const values: Request["values"] = {};
  const operands: string[] = [];
  let tool = called;
  for (const rest = words.toReversed(); rest.length > 0;) {
    const word = rest.pop() ?? "";
    const [, given, joined] = /^-(j)(\d+)$/.exec(word) ?? /^--?([^=]+)(?:=(.*))?$/s.exec(word) ??
      [];
    const name = Object.hasOwn(ALIASES, given ?? "") ? ALIASES[given ?? ""] : given;
    const valued = VALUED.find((known) => known === name);
    const chosen = TOOLS.find((known) => tool === "redo" && known === `redo-${name}`);
    if (word === "--") {
      operands.push(...rest.splice(0).reverse());
    } else if (name === undefined) {
      operands.push(word);
    } else if (valued !== undefined) {
      values[valued] = joined ?? rest.pop();
      if (!values[valued]) {
        throw new ProblemError(`${word} needs a value.`);
      }
    } else if (joined !== undefined && isSwitch(name)) {
      if (joined !== "true" && joined !== "false") {
        throw new ProblemError(`-${given} takes true or false, not "${joined}".`);
      }
      switches[joined === "true" ? "add" : "delete"](name);
    } else if (chosen !== undefined) {
      tool = chosen;
    } else if (isSwitch(name)) {
      switches.add(name);
    } else {
      const tools = TOOLS.slice(1).map((known) => known.slice("redo-".length));
      const mend = suggest(name, [...Object.keys(SWITCHES), ...VALUED, ...tools], "options");
      throw new ProblemError(`${tool} has no option ${word}.`, { mend });
    }
  }
  if (operands.includes("")) {
    throw new ProblemError(`${tool} was given an empty name.`);
  }
  return { tool, switches, values, operands };
}

/** 0 stands for no limit. */
export function jobsIn(source: string, text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > MOST_JOBS) {
    throw new ProblemError(`${source} takes a whole number from 0 to ${MOST_JOBS}, not "${text}".`);
  }
  return Number(text) || Infinity;
}
