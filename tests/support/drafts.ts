import * as fc from "fast-check";
import { EMPTY_DRAFT } from "../../functions/chain/draft.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { parseCell, parseScript } from "../../functions/script/parse.ts";

export const parse = (text, edited = EMPTY_DRAFT) => parseScript(text, SIGNATURES, edited);
export const cellOf = (text) => parseCell(text, SIGNATURES);
export const textsOf = (draft) => draft.entries.map(({ cell }) => cell.text);

/** Checks a property, the same way every time. */
export function holds(property, numRuns) {
  return fc.assert(property, { seed: 20_240_325, numRuns });
}
