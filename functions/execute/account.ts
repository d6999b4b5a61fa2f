import type { Workflow } from "../../db/workflows.ts";
import { SIGNATURES } from "../commands/registry.ts";
import type { Invocation } from "../script/signature.ts";
import { unnest } from "../script/wiring.ts";

/**
 * Under whom an action's result is kept. What comes from the library does not follow from the key,
 * so it stays with its workflow: an editor of another could else have it by typing the same line.
 */
export function accountFor(workflow: Workflow, invocation: Invocation): string {
  const usesLibrary = unnest(invocation, SIGNATURES).some(([{ family }]) => family === "library");
  return usesLibrary ? workflow.id : workflow.owner;
}
