/** A host step's arguments and inputs, as the request that its host takes. */
import { isJsonObject, type Json, type JsonObject } from "../../chain/canonical.ts";
import { INPUT } from "../../chain/objects.ts";
import type { Artifact } from "../../chain/states.ts";
import { readObject } from "../../chain/store.ts";
import { durationIn, listIn, statusesIn } from "../../script/host-options.ts";
import { inputFilesOf, valueFilesOf, variablesOf } from "../../script/host-wiring.ts";
import { asideRole, fileRole, nameRole } from "../../script/roles.ts";
import type { Invocation } from "../../script/signature.ts";
import type { Context } from "../command.ts";
import { EDITS, SCRIPT_LANGUAGES, type StepRequest, type Work } from "./requests.ts";

const textIn = (value: Json | undefined) => value === undefined ? undefined : String(value);

function workOf({ command, args }: Invocation): Work {
  const [code, path] = [String(args.code), String(args.path)];
  const language = SCRIPT_LANGUAGES.find((known) => known === command);
  if (language !== undefined) {
    return { sort: "script", language, code, outputs: listIn(args.outputs) };
  }
  switch (command) {
    case "verify":
      return { sort: "script", language: "sh", code: String(args.command), isCheck: true };
    case "wait for file":
      return { sort: "file", path };
    case "wait for webhook":
      return { sort: "webhook", hook: String(args.hook), listen: textIn(args.listen) };
    case "http":
      return {
        sort: "http",
        method: String(args.method ?? "get").toUpperCase(),
        url: String(args.url),
        headers: textIn(args.headers),
        body: textIn(args.body),
        json: textIn(args.json),
        bearer: textIn(args.bearer),
        statuses: statusesIn(args),
      };
    default:
      return {
        sort: "edit",
        path,
        edit: EDITS.find((edit) => edit === args.edit) ?? "content",
        text: code,
        replacing: textIn(args.replacing),
        marker: textIn(args.marker),
        absent: args.absent === true,
        mode: textIn(args.mode),
        validate: textIn(args.validate),
      };
  }
}

/** A value or a text above, as a variable has it. Like `$(…)`, a text loses its last line breaks. */
export async function textOfInput(role: string, context: Context): Promise<string | undefined> {
  const { hash, kind } = context.inputs[role] ?? {};
  if (kind === "text") {
    return (await readObject(context.objects, hash, kind)).text.replace(/\n+$/, "");
  }
  if (kind === "value") {
    const { value } = await readObject(context.objects, hash, kind);
    return isJsonObject(value) || Array.isArray(value)
      ? JSON.stringify(value)
      : String(value ?? "");
  }
}

/** `row` is in the action of one row alone; see `over-rows.ts`. */
export async function valuesFor(
  step: Invocation,
  context: Context,
): Promise<Record<string, string>> {
  const { row, runId } = step.args;
  const values = [["CAIRN_RUN_ID", String(runId ?? "")]];
  for (const name of variablesOf(step)) {
    const value = await textOfInput(nameRole(name), context);
    values.push(...value === undefined ? [] : [[name, value]]);
  }
  return { ...Object.fromEntries(values), ...isJsonObject(row) ? row : {} };
}

function filesFor(step: Invocation, { inputs }: Context): Record<string, Artifact> {
  const files = new Map<string, Artifact>();
  if (inputs[INPUT]?.kind === "table") {
    files.set("input.csv", inputs[INPUT]);
  }
  for (const file of valueFilesOf(step)) {
    const name = file.slice(0, -".csv".length);
    const roles = name === INPUT ? [INPUT, asideRole()] : [nameRole(name), asideRole(name)];
    const kinds = file.endsWith(".csv") ? ["table"] : ["text", "file", "value"];
    const given = roles.map((role) => inputs[role]).find((one) => kinds.includes(one?.kind));
    if (given !== undefined) {
      files.set(file, given);
    }
  }
  for (const name of inputFilesOf(step.args)) {
    files.set(name, inputs[fileRole(name)]);
  }
  return Object.fromEntries(files);
}

/** A row goes by its host or its file, if those come from it. */
export function labelOf(command: string, { name, row, on, path }: JsonObject): string {
  const places = variablesOf({ command, args: { on, path } });
  const values = isJsonObject(row) ? row : {};
  const first = [...places, ...Object.keys(values)].map((key) => values[key]).find(Boolean);
  return [
    name ?? command,
    ...first ? [String(first).replace(/\s+/g, " ").slice(0, 40).toWellFormed()] : [],
  ].join(" ");
}

export async function requestFor(step: Invocation, context: Context): Promise<StepRequest> {
  const { command, args } = step;
  return {
    work: workOf(step),
    label: labelOf(command, args),
    variables: await valuesFor(step, context),
    secrets: [...listIn(args.secrets), ...listIn(args.bearer)],
    env: listIn(args.env),
    files: filesFor(step, context),
    on: textIn(args.on),
    as: textIn(args.as),
    skipIf: textIn(args.skip_if),
    timeoutMs: durationIn(args, "timeout"),
    retries: Number(args.retry ?? 0),
    backoffMs: durationIn(args, "backoff") ?? 1000,
    isQuiet: args.format !== undefined,
  };
}
