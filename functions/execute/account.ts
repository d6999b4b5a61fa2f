import type { Workflow } from "../../db/workflows.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { isHostStep } from "../script/host-wiring.ts";
import type { Invocation } from "../script/signature.ts";
import { unnest } from "../script/wiring.ts";

/**
 * Under whom an action's result is kept. What comes from the library does not follow from the key,
 * so it stays with its workflow: an editor of another could else have it by typing the same line.
 * So does a host step's, since the same line may act on another folder.
 */
export function accountFor(workflow: Workflow, invocation: Invocation): string {
  const staysHere = unnest(invocation, SIGNATURES)
    .some(([{ name, family }]) => family === "library" || isHostStep(name));
  return staysHere ? workflow.id : workflow.owner;
}
