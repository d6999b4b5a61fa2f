import { callsEndpoint } from "./model-use.ts";
import type { Setup } from "./setup.ts";
import type { Invocation, Signatures } from "./signature.ts";
import { unnest } from "./wiring.ts";

/**
 * Whether a cell may call a model's endpoint, and so waits to be asked for. The text alone does not
 * tell: `cluster` is free where the measure is the lexical one.
 */
export function paysForModel(cell: Invocation, signatures: Signatures, { models }: Setup): boolean {
  return unnest(cell, signatures)
    .some(([{ name }, args]) => callsEndpoint({ command: name, args }, models));
}
