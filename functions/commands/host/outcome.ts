/** How a host step ended, as its products and messages. */
import type { JsonObject } from "../../chain/canonical.ts";
import { DeclinedError, type Problem, ProblemError } from "../../chain/problem.ts";
import { shownRole } from "../../chain/shown.ts";
import { nameRole } from "../../script/roles.ts";
import type { Context, Product } from "../command.ts";

export type Status = "ok" | "skipped" | "failed";

/** The role of the status, which a step has whether or not it has a name. */
export const STATUS = "status";

export const plainText = (text: string): Product => ({ kind: "text", v: 1, format: "plain", text });

export function outcomeOf({ name }: JsonObject, status: Status, log = ""): Record<string, Product> {
  const value: Product = { kind: "value", v: 1, type: "text", value: status };
  return {
    [STATUS]: value,
    ...name !== undefined && { [nameRole(String(name).normalize("NFC"))]: value },
    ...log !== "" && { [shownRole(0)]: plainText(log) },
  };
}

/** Throws the problem, unless `on_fail=` lets the workflow go on. */
export function tolerate(
  { on_fail = "stop" }: JsonObject,
  problem: Problem,
  context: Context,
): void {
  if (on_fail === "stop") {
    throw new ProblemError(problem.message, problem);
  }
  context.tell({ level: on_fail === "warn" ? "warning" : "info", text: problem.message });
}

/** The problem of a step that was tried and failed. Anything else is thrown again. */
export function failureIn(error: unknown): Problem {
  if (error instanceof ProblemError && !(error instanceof DeclinedError)) {
    return error.problem;
  }
  throw error;
}
