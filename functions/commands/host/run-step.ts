/** Runs a host step: has the host do the work, and makes products of what comes back. */
import type { Hash } from "../../chain/hash.ts";
import { INPUT_FORMATS, readTable } from "../../formats/read.ts";
import { wholeOf } from "../../formats/source.ts";
import { checkOptions, durationIn, goesOverRows } from "../../script/host-options.ts";
import { APPROVAL, STDOUT } from "../../script/host-wiring.ts";
import { fileRole } from "../../script/roles.ts";
import type { Invocation } from "../../script/signature.ts";
import { type Context, givesSome, type Product, type Products } from "../command.ts";
import { ONE_ROW, rowsWanted } from "./condition.ts";
import { fill } from "./filling.ts";
import { failureIn, outcomeOf, plainText, type Status, tolerate } from "./outcome.ts";
import { runOverRows } from "./over-rows.ts";
import { askHost, type StepAnswer } from "./requests.ts";
import { requestFor, valuesFor } from "./step-request.ts";

/** More than this, or what is not UTF-8, stays a file. */
const LONGEST_TEXT_BYTES = 1 << 20;

const storedFile = (hash: Hash): Product => ({ kind: "stored", artifact: { hash, kind: "file" } });

async function valueOf(
  { args }: Invocation,
  stdout: Hash | undefined,
  context: Context,
): Promise<Product> {
  const format = INPUT_FORMATS.find((known) => known === args.format);
  const source = stdout === undefined ? undefined : await context.objects.file(stdout);
  if (stdout === undefined || source === undefined || source.size === 0) {
    return format ? { kind: "table", table: { rows: 0, columns: [] } } : plainText("");
  }
  if (format !== undefined) {
    const { table, messages } = await readTable(STDOUT, source, { format }, context);
    messages.forEach(context.tell);
    return { kind: "table", table };
  }
  if (source.size > LONGEST_TEXT_BYTES) {
    return storedFile(stdout);
  }
  const bytes = await wholeOf(source, context);
  try {
    return plainText(new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes));
  } catch {
    return storedFile(stdout);
  }
}

async function approvalOf(step: Invocation, context: Context): Promise<StepAnswer> {
  const typed = String(step.args.question);
  const { by } = await context.ask("approval", {
    typed,
    question: fill(typed, await valuesFor(step, context)),
    timeoutMs: durationIn(step.args, "timeout"),
  });
  return { status: "ok", log: "", files: {}, notes: [`Approved by ${by}.`] };
}

async function endingOf(
  step: Invocation,
  context: Context,
): Promise<Omit<StepAnswer, "status"> & { status: Status }> {
  const [isWanted] = await rowsWanted(step.args, ONE_ROW, context);
  if (!isWanted) {
    return { status: "skipped", log: "", files: {}, notes: ["Skipped: when= does not hold."] };
  }
  try {
    return step.command === APPROVAL
      ? await approvalOf(step, context)
      : await askHost(context, "hostStep", await requestFor(step, context));
  } catch (error) {
    const problem = failureIn(error);
    tolerate(step.args, problem, context);
    return { status: "failed", log: problem.printed ?? "", files: {}, notes: [] };
  }
}

export async function runStep(step: Invocation, context: Context): Promise<Products> {
  checkOptions(step);
  if (goesOverRows(step.args) || step.args.collect !== undefined) {
    return runOverRows(step, context);
  }
  const { status, stdout, log, files, notes } = await endingOf(step, context);
  notes.forEach((text) => context.tell({ level: "info", text }));
  const written = Object.entries(files).map(([name, hash]) => [fileRole(name), storedFile(hash)]);
  return givesSome({
    main: await valueOf(step, stdout, context),
    [STDOUT]: stdout === undefined ? { kind: "file", bytes: new Uint8Array() } : storedFile(stdout),
    ...Object.fromEntries(written),
    ...outcomeOf(step.args, status, log),
  });
}
