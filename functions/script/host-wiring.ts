/** What a host step reads and writes, and when its turn comes, from its text alone. */
import type { JsonObject } from "../chain/canonical.ts";
import { INPUT, MAIN, type Read, type Turn, type Write } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import { namesIn } from "./expression.ts";
import { parseExpression } from "./expression-parser.ts";
import { goesOverRows, listIn, NO_STEP } from "./host-options.ts";
import { asideRole, fileRole, nameRole } from "./roles.ts";
import type { Invocation } from "./signature.ts";

/** The one step that a server executes itself, and that a runner therefore leaves alone. */
export const APPROVAL = "wait for approval";

const SCRIPTS = ["sh", "bash", "r"];
const CHECKS = ["verify", "wait for file", "wait for webhook", APPROVAL];
const HOST_STEPS = [...SCRIPTS, ...CHECKS, "http", "file"];

/** The role of what a script printed, as a file, and the name under which `load` finds it. */
export const STDOUT = "stdout";

/** The arguments in which `$name` may stand. */
const TEXTS = [
  ...["code", "command", "skip_if", "check", "validate", "on", "as"],
  ...["path", "url", "headers", "body", "json", "question", "hook", "replacing", "marker"],
];

export function isHostStep(command: string): boolean {
  return HOST_STEPS.includes(command);
}

/** Whether what it prints becomes the current value. The others leave that alone. */
export function printsValue(command: string): boolean {
  return SCRIPTS.includes(command) || command === "http" || command === "wait for webhook";
}

function allMatches(args: JsonObject, options: readonly string[], pattern: RegExp): string[] {
  const text = options.map((option) => args[option] ?? "").join("\n");
  return [...new Set(Array.from(text.matchAll(pattern), (match) => match[1]))];
}

/** The names of the columns, parameters and stored texts that it may be given. */
export function variablesOf({ command, args }: Invocation): string[] {
  return [
    ...allMatches(args, TEXTS, /\$(?:\{#?)?([A-Za-z_]\w*)/g),
    ...command === "r" ? allMatches(args, ["code"], /getenv\(\s*["'](\w+)["']/g) : [],
    ...SCRIPTS.includes(command)
      ? allMatches(args, ["code"], /\$\(\(([^]*?)\)\)/g)
        .flatMap((sum) => sum.match(/[A-Za-z_]\w*/g) ?? [])
      : [],
  ];
}

/** The files that it may find in its folder for the current value and the names above. */
export function valueFilesOf({ command, args }: Invocation): string[] {
  const pattern = /([\p{L}_][\p{L}\p{N}_]*\.(?:csv|txt))(?![\p{L}\p{N}_])/gu;
  const places = ["command", "inputs", "skip_if", "check", ...command === "file" ? [] : ["code"]];
  const own = [...inputFilesOf(args), ...listIn(args.outputs)];
  return allMatches(args, places, pattern).filter((name) => !own.includes(name));
}

/** The workflow's files that it is given. */
export function inputFilesOf(args: JsonObject): string[] {
  return listIn(args.inputs).filter((name) => name !== "input.csv" && name !== "input.txt");
}

function namesInCondition({ when }: JsonObject): string[] {
  try {
    return when === undefined ? [] : namesIn(parseExpression(String(when)));
  } catch (error) {
    if (error instanceof ProblemError) {
      return [];
    }
    throw error;
  }
}

function readOfCurrent({ command, args }: Invocation, files: readonly string[]): Read[] {
  const read = { role: INPUT, from: "current" } as const;
  if (goesOverRows(args)) {
    return [read];
  }
  if (files.includes("input.csv") || files.includes("input.txt")) {
    return [{ ...read, optional: true }];
  }
  // No data goes to another host unasked, and a step with `after=` waits for nothing else.
  const isInFlow = SCRIPTS.includes(command) && args.on === undefined && args.after === undefined;
  return isInFlow || args.collect !== undefined ? [{ ...read, optional: true, kind: "table" }] : [];
}

export function turnOf({ command, args }: Invocation): Turn {
  if (args.after !== undefined) {
    return { after: listIn(args.after).filter((name) => name !== NO_STEP) };
  }
  return CHECKS.includes(command) ? { checks: true } : {};
}

export function readsOfHostStep(invocation: Invocation): Read[] {
  const { args } = invocation;
  const files = valueFilesOf(invocation);
  const { after = [] } = turnOf(invocation);
  const mentioned = new Set([
    ...variablesOf(invocation),
    ...namesInCondition(args),
    ...files.map((file) => file.slice(0, -".csv".length)).filter((name) => name !== INPUT),
  ]);
  // `print` hands its table on, and its text stands beside that.
  const printed = files.filter((file) => file.endsWith(".txt")).map((file): Read => {
    const name = file.slice(0, -".txt".length);
    return name === INPUT
      ? { role: asideRole(), from: "aside" }
      : { role: asideRole(name), from: "aside", name };
  });
  return [
    ...readOfCurrent(invocation, files),
    ...printed,
    ...after.map((name): Read => ({ role: nameRole(name), from: "name", name })),
    ...[...mentioned].filter((name) => !after.includes(name))
      .map((name): Read => ({ role: nameRole(name), from: "mention", name })),
    ...inputFilesOf(args).map((name): Read => ({ role: fileRole(name), from: "file", name })),
  ];
}

export function writesOfHostStep({ command, args }: Invocation): Write[] {
  const isCollected = goesOverRows(args) || args.collect !== undefined;
  const kind = isCollected || args.format !== undefined ? "table" : "text";
  const asFile = (name: string, output: string): Write => ({
    name,
    output,
    kind: "file",
    file: true,
  });
  const name = args.name === undefined ? undefined : String(args.name).normalize("NFC");
  return [
    ...isCollected || printsValue(command) ? [{ output: MAIN, kind } as const] : [],
    ...!isCollected && printsValue(command) ? [asFile(STDOUT, STDOUT)] : [],
    // `load "a.csv"` finds what `outputs=./a.csv` wrote, and not an older file beside the workflow.
    ...listIn(args.outputs).flatMap((file) =>
      [...new Set([file, file.replace(/^\.\//, "")])].map((name) => asFile(name, fileRole(file)))
    ),
    ...name === undefined ? [] : [{ name, output: nameRole(name), kind: "value" } as const],
  ];
}
