/** Works out, from an invocation alone, what a cell reads and writes and what its action holds. */
import type { Json, JsonObject } from "../chain/canonical.ts";
import { type Cell, INPUT, MAIN, type Read, type Write } from "../chain/objects.ts";
import type { Recipe } from "../chain/states.ts";
import { SYNTAXES } from "./argument-syntax.ts";
import { languageNamed, wiringOfCode } from "./code-wiring.ts";
import { withMapTables } from "./map-files.ts";
import { nameIn } from "./passage-syntax.ts";
import { requireSoundOptions } from "./host-options.ts";
import { isHostStep, readsOfHostStep, turnOf, writesOfHostStep } from "./host-wiring.ts";
import { bareAssignments, wordsInPython } from "./python-assignments.ts";
import { asideRole, fileRole, nameRole } from "./roles.ts";
import { type Needs, needsOf, partOf, type Setup } from "./setup.ts";
import {
  argumentAs,
  type Invocation,
  type ParameterType,
  type Signature,
  signatureNamed,
  type Signatures,
} from "./signature.ts";
import { wiringOfSteps } from "./step-wiring.ts";

export { asideRole, fileRole, nameRole };

type Argument = { readonly name: string; readonly type: ParameterType; readonly value: Json };

function argumentsOf(signature: Signature, args: JsonObject): Argument[] {
  return Object.entries(signature.parameters).flatMap(([name, { type }]) => {
    const value = args[name];
    return value === undefined ? [] : [{ name, type, value }];
  });
}

/** An argument with each command in it replaced. Most hold none, and stay as they are. */
export function mapNested(
  type: ParameterType,
  value: Json,
  change: (nested: Invocation) => Invocation,
): Json {
  if (type === "steps") {
    return argumentAs(type, value).map(change);
  }
  if (type !== "variants") {
    return type === "command" ? change(argumentAs(type, value)) : value;
  }
  const { text, runs } = argumentAs(type, value);
  return { text, runs: runs.map((run) => ({ ...run, invocation: change(run.invocation) })) };
}

function nestedIn({ type, value }: Argument): readonly Invocation[] {
  if (type === "steps") {
    return argumentAs(type, value);
  }
  if (type === "variants") {
    return argumentAs(type, value).runs.map((run) => run.invocation);
  }
  return type === "command" ? [argumentAs(type, value)] : [];
}

/** An invocation and those nested in it, outermost first, each with its signature. */
export function unnest(invocation: Invocation, signatures: Signatures): [Signature, JsonObject][] {
  const signature = signatureNamed(signatures, invocation.command);
  if (signature === undefined) {
    return [];
  }
  const nested = argumentsOf(signature, invocation.args).flatMap(nestedIn)
    .flatMap((inner) => unnest(inner, signatures));
  return [[signature, invocation.args], ...nested];
}

/** Nothing for a command that is not made of steps. */
function stepWiring(
  invocation: Invocation,
  signatures: Signatures,
): Pick<Cell, "reads" | "writes"> | undefined {
  const { steps, values } = invocation.args;
  const cells = steps
    ? argumentAs("steps", steps).map((step) => cellOf("", step, signatures))
    : undefined;
  const passed = values ? readsOfArgument("assignments", values) : [];
  return cells && wiringOfSteps(invocation, cells, passed);
}

export function cellOf(text: string, invocation: Invocation, signatures: Signatures): Cell {
  const { command, args } = invocation;
  if (!isHostStep(command)) {
    const cell = ordinaryCell(text, invocation, signatures);
    return hasHostStep(invocation, signatures) ? { ...cell, turn: {} } : cell;
  }
  requireSoundOptions(text, invocation);
  const wiring = { reads: readsOfHostStep(invocation), writes: writesOfHostStep(invocation) };
  return { kind: "cell", v: 1, text, command, args, ...wiring, turn: turnOf(invocation) };
}

export function hasHostStep(invocation: Invocation, signatures: Signatures): boolean {
  return unnest(invocation, signatures).some(([{ name }]) => isHostStep(name));
}

function ordinaryCell(text: string, invocation: Invocation, signatures: Signatures): Cell {
  const { command } = invocation;
  const language = languageNamed(command);
  if (language !== undefined) {
    const { code, ...wiring } = wiringOfCode(language, String(invocation.args.code));
    return { kind: "cell", v: 1, text, command, args: { ...invocation.args, code }, ...wiring };
  }
  const args = command === "pandas"
    ? { ...invocation.args, code: bareAssignments(String(invocation.args.code)) }
    : invocation.args;
  const ofSteps = stepWiring(invocation, signatures);
  if (ofSteps !== undefined) {
    return { kind: "cell", v: 1, text, command, args, ...ofSteps };
  }
  const levels = unnest(invocation, signatures);
  const [[signature]] = levels;
  const reads = readsOf(invocation, signatures);
  // `group by x :: chart` leaves the current value alone, as `chart` does.
  const [innermost] = levels[levels.length - 1];
  const writes = innermost.writes === "nothing" ? [] : [writeOf(signature, args, reads)];
  if (signature.aside !== undefined) {
    writes.push({ output: writes.length === 0 ? MAIN : signature.aside, aside: true });
  }
  const inert = signature.gives === undefined || undefined;
  const wiring = withMapTables(invocation, { reads, writes });
  return { kind: "cell", v: 1, text, command, args, ...wiring, inert };
}

export function readsOf(invocation: Invocation, signatures: Signatures): readonly Read[] {
  const language = languageNamed(invocation.command);
  if (language !== undefined) {
    return wiringOfCode(language, String(invocation.args.code)).reads;
  }
  const ofSteps = stepWiring(invocation, signatures);
  if (ofSteps !== undefined) {
    return ofSteps.reads;
  }
  const levels = unnest(invocation, signatures);
  const reads = new Map<string, Read>();
  if (levels[0]?.[0].takesInput) {
    const optional = levels[0][0].takesInput === "optional" ? { optional: true } as const : {};
    reads.set(INPUT, { role: INPUT, from: "current", ...optional });
  }
  for (const { type, value } of levels.flatMap(([level, args]) => argumentsOf(level, args))) {
    for (const read of readsOfArgument(type, value)) {
      if (read.from !== "value" || !reads.has(read.role)) {
        reads.set(read.role, read);
      }
    }
  }
  for (const [{ name }, args] of levels.filter(([{ name }]) => isHostStep(name))) {
    readsOfHostStep({ command: name, args }).filter(({ role }) => !reads.has(role))
      .forEach((read) => reads.set(read.role, read));
  }
  for (const [, { code }] of levels.filter(([{ name }]) => name === "pandas")) {
    for (const name of wordsInPython(String(code)).filter((word) => !reads.has(nameRole(word)))) {
      reads.set(nameRole(name), { role: nameRole(name), from: "value", name });
    }
  }
  if (levels.some(([level]) => level.takesAsides)) {
    const names = [...reads.values()].flatMap((read) => read.from === "name" ? [read.name] : []);
    for (const name of [undefined, ...names]) {
      reads.set(asideRole(name), { role: asideRole(name), from: "aside", name });
    }
  }
  return [...reads.values()];
}

function readsOfArgument<Type extends ParameterType>(type: Type, value: Json): Read[] {
  if (type === "names") {
    return argumentAs("names", value).flatMap((name) => readsOfArgument("name", name));
  }
  if (type === "name") {
    const name = argumentAs("name", value);
    return [{ role: nameRole(name), from: "name", name }];
  }
  const named = type === "passage" ? nameIn(argumentAs("passage", value)) : undefined;
  if (named !== undefined) {
    return [
      { role: nameRole(named), from: "mention", name: named },
      { role: asideRole(named), from: "aside", name: named },
    ];
  }
  if (type === "files") {
    return argumentAs("files", value).flatMap((name) => readsOfArgument("file", name));
  }
  if (type === "file") {
    const name = argumentAs("file", value);
    return isAddress(name)
      ? []
      : [{ role: fileRole(name), from: "file", name: name.normalize("NFC") }];
  }
  const words = SYNTAXES[type].words?.(argumentAs(type, value)) ?? [];
  return words.map((name) => ({ role: nameRole(name), from: "value", name }));
}

export function isAddress(name: string): boolean {
  return /^https?:\/\//i.test(name);
}

function writeOf(signature: Signature, args: JsonObject, reads: readonly Read[]): Write {
  if (signature.hides) {
    return { name: reads.find((read) => read.from === "name")?.name };
  }
  const named = argumentsOf(signature, args).find(({ type }) => type === "newName");
  const name = signature.writes === "name" && named
    ? argumentAs("newName", named.value)
    : undefined;
  if (signature.gives === undefined) {
    return { name, input: reads[0]?.role };
  }
  return { name, output: MAIN, kind: signature.gives };
}

/** Whether a cell keeps its first result until it is refreshed. */
export function isPinned(invocation: Invocation, signatures: Signatures): boolean {
  return unnest(invocation, signatures).some(([{ pinned }, args]) =>
    pinned !== undefined &&
    [pinned.parameter].flat().flatMap((name) => args[name])
      .some((value) => new RegExp(pinned.pattern, "i").test(String(value)))
  );
}

function isEffect({ name, effect }: Signature, args: JsonObject): boolean {
  return effect === true || (isHostStep(name) && args.always === true);
}

/** Whether a command, or one nested in it, is of this sort. A pinned one is costly. */
export function isMarked(
  invocation: Invocation,
  mark: "costly" | "effect",
  signatures: Signatures,
): boolean {
  return unnest(invocation, signatures).some(([signature, args]) =>
    mark === "effect" ? isEffect(signature, args) : signature[mark]
  ) ||
    (mark === "costly" && isPinned(invocation, signatures));
}

/** A recipe is asked at every step of a run, and finding imports takes a parse. */
const knownNeeds = new WeakMap<JsonObject, Needs | undefined>();

/** What an invocation, with those nested in it, needs of a host's set-up. */
export function needsIn(invocation: Invocation, signatures: Signatures): Needs | undefined {
  if (!knownNeeds.has(invocation.args)) {
    const levels = unnest(invocation, signatures).map(([{ name }, args]) => ({
      command: name,
      args,
    }));
    knownNeeds.set(invocation.args, needsOf(levels));
  }
  return knownNeeds.get(invocation.args);
}

/**
 * Makes actions with today's versions, those of nested commands too. An effect is keyed by the id
 * of its run, so that the next run has it again. A host step is keyed by `runId`, which a user gives.
 */
export function recipeFrom(
  signatures: Signatures,
  run?: string,
  setup: Setup = {},
  runId?: string,
): Recipe {
  function versioned({ command, args }: Invocation): Required<Invocation> | undefined {
    const signature = signatureNamed(signatures, command);
    if (signature === undefined) {
      return undefined;
    }
    let full = isEffect(signature, args) && run !== undefined ? { ...args, run } : args;
    full = runId !== undefined && isHostStep(command) ? { ...full, runId } : full;
    for (const { name, type, value } of argumentsOf(signature, args)) {
      const changed = mapNested(type, value, (nested) => versioned(nested) ?? nested);
      full = changed === value ? full : { ...full, [name]: changed };
    }
    const needs = needsIn({ command, args }, signatures);
    const part = needs && partOf(setup, needs);
    return { command, version: signature.version, args: part ? { ...full, setup: part } : full };
  }
  return ({ cell }) => {
    const found = versioned(cell);
    return found && { version: found.version, args: found.args };
  };
}
