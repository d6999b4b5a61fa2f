/** What templates, procedures and calls share: the host runs their steps as cells of their own. */
import type { Message } from "../../chain/objects.ts";
import type { Artifact } from "../../chain/states.ts";
import { columnFrom, parseFormula } from "../../expr/evaluate.ts";
import type { Assignment, Invocation } from "../../script/signature.ts";
import { loadColumn } from "../../table/scan.ts";
import { inMemory } from "../../table/table.ts";
import { plainAt } from "../../table/value-text.ts";
import { ProblemError } from "../../chain/problem.ts";
import { type Context, type Product, type Products, scopeOf } from "../command.ts";

export type StepsRequest = {
  readonly steps: readonly Invocation[];
  /** Values for the steps' parameters, as `--set` would give them. */
  readonly settings: readonly (readonly [string, string])[];
  /** What the steps see above them, by role. */
  readonly inputs: Readonly<Record<string, Artifact>>;
  /** Whether the names that the steps store stay with them, and are not handed back. */
  readonly keepsNames: boolean;
};

export type StepsAnswer = {
  readonly outputs: Readonly<Record<string, Artifact>>;
  readonly messages: readonly Message[];
};

declare module "../requests.ts" {
  interface Requests {
    steps: { request: StepsRequest; answer: StepsAnswer };
  }
}

export const STEPS = {
  type: "steps",
  optional: true,
  help: "Filled in from the text that it names.",
} as const;

export const VALUES = {
  type: "assignments",
  optional: true,
  help: "`name = value` for each parameter to change. A value may use this workflow's parameters.",
} as const;

async function settingOf(
  { name, expression }: Assignment,
  context: Context,
): Promise<[string, string]> {
  const scope = scopeOf({ rows: 1, columns: [] }, context);
  const column = await columnFrom(name, parseFormula(expression), scope, inMemory(context));
  const value = plainAt(await loadColumn(column), 0);
  if (value === null) {
    throw new ProblemError(`The value for ${name} is missing.`, { subject: name });
  }
  return [name, String(value)];
}

export async function runSteps(
  { steps, values = [], keepsNames }: {
    steps: readonly Invocation[];
    values?: readonly Assignment[];
    keepsNames: boolean;
  },
  context: Context,
): Promise<Products> {
  const settings = await Promise.all(values.map((value) => settingOf(value, context)));
  const { outputs, messages } = await context.ask("steps", {
    steps,
    settings,
    keepsNames,
    inputs: context.inputs,
  });
  messages.forEach(context.tell);
  const stored = (artifact: Artifact): Product => ({ kind: "stored", artifact });
  const products = Object.entries(outputs).map(([role, artifact]) => [role, stored(artifact)]);
  return Object.fromEntries(products);
}
