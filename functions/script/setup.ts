/**
 * What hosts have installed, as far as a result depends on it. The catalog has the whole, so that
 * a browser or a Worker derives the keys that the host with the packages does. An action holds the
 * part that its cell needs, as the argument `setup`.
 */
import { isJsonObject, type Json, type JsonObject } from "../chain/canonical.ts";
import { namesInCode } from "./code-wiring.ts";
import { parseExpression } from "./expression-parser.ts";
import { defaultNeededBy, type Models } from "./model-use.ts";
import { argumentAs, type Invocation } from "./signature.ts";

export type Setup = {
  /** The fingerprint of each Python environment. */
  readonly environments?: Readonly<Record<string, string>>;
  /** For each module, the wheels that importing it takes, each as `FILE SHA-256`. */
  readonly packages?: Readonly<Record<string, readonly string[]>>;
  /** The default models. Each host has its own, and they are not in the catalog. */
  readonly models?: Models;
};

export type Needs = {
  readonly environments: string[];
  readonly packages: string[];
  readonly models?: string[];
};

export const DEFAULT_ENVIRONMENT = "default";

/** An action that comes over HTTP has had its `setup` checked against this shape. */
export function setupIn({ setup }: JsonObject): Setup {
  return isJsonObject(setup) ? setup : {};
}

/** The text of a right-hand side that is one quoted string with `df[` in it. */
export function pandasIn(expression: string): string | undefined {
  const node = expression.includes("df[") ? parseExpression(expression) : undefined;
  return node?.type === "text" ? node.value : undefined;
}

export function needsOf(invocations: readonly Invocation[]): Needs | undefined {
  const needs: Needs = { environments: [], packages: [] };
  for (const { command, args } of invocations) {
    const assignments = Array.isArray(args.assignments)
      ? argumentAs("assignments", args.assignments)
      : [];
    if (command === "pandas" || (command === "python" && args.environment !== undefined)) {
      needs.environments.push(String(args.environment ?? DEFAULT_ENVIRONMENT));
    } else if (command === "python" && /\bimport\b/.test(String(args.code))) {
      needs.packages.push(...namesInCode("python", String(args.code)).imports);
    } else if (assignments.some(({ expression }) => pandasIn(expression) !== undefined)) {
      needs.environments.push(DEFAULT_ENVIRONMENT);
    }
    if (command === "python" && !args.environment && String(args.code).includes(".to_pandas(")) {
      needs.packages.push("pandas");
    }
  }
  const models = invocations.flatMap((invocation) => defaultNeededBy(invocation) ?? []);
  if (models.length > 0) {
    return { ...needs, models };
  }
  return needs.environments.length + needs.packages.length > 0 ? needs : undefined;
}

function only<Value extends Json>(
  all: Readonly<Record<string, Value>> = {},
  names: readonly string[],
): Record<string, Value> | undefined {
  const entries = Object.entries(all).filter(([name]) => names.includes(name));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Nothing, if the hosts have none of what is needed. */
export function partOf(setup: Setup, needs: Needs): Setup | undefined {
  const environments = only(setup.environments, needs.environments);
  const packages = only(setup.packages, needs.packages);
  const models = only(setup.models, needs.models ?? []);
  return environments || packages || models
    ? { ...environments && { environments }, ...packages && { packages }, ...models && { models } }
    : undefined;
}
