/** `filter COLUMN resembles TEXT`. */
import { ProblemError } from "../../chain/problem.ts";
import { LEXICAL } from "../../script/model-use.ts";
import type { Literal } from "../../script/signature.ts";
import { chosenOn, groundsIn } from "../../table/grounds.ts";
import { bytesOf, columnNamed, type Table } from "../../table/table.ts";
import type { Context } from "../command.ts";
import { lexicalSearch } from "./lexical.ts";
import { chooseModel, MODEL, spaceOf } from "./measure.ts";
import { textsOf } from "./passages.ts";
import { similaritiesTo } from "./points.ts";

export type Resemblance = { column?: string; similarity?: number; model?: string };

const USUAL_SIMILARITY = 0.3;

export const RESEMBLES_PARAMETERS = {
  column: { type: "column", optional: true, help: "The texts to compare, before `resembles`." },
  sought: { type: "literal", optional: true, help: "What they should resemble." },
  similarity: {
    type: "number",
    optional: true,
    help: `How closely, up to 1: ${USUAL_SIMILARITY} unless told.`,
  },
  model: MODEL,
} as const;

/** As options of `filter`, these would take `filter model = x` away from a column of that name. */
export const RESEMBLES_FORMS = [
  "{column} resembles {sought} model = {model} similarity = {similarity}",
  // Of two forms that fail at one place, the later gives the error.
  "{column} resembles {sought} [similarity = {similarity}] [model = {model}]",
];

/** A bare word may name a parameter. */
export function valueOf({ text, bare }: Literal, { parameters }: Context): string {
  return bare && parameters.has(text) ? String(parameters.get(text)?.value ?? "") : text;
}

export function checkSimilarity(similarity: number): void {
  if (similarity > 1) {
    throw new ProblemError(
      `No similarity is above 1, so similarity=${similarity} matches nothing.`,
      {
        mend: "Give a number such as 0.4.",
        subject: "similarity",
      },
    );
  }
}

async function scoresOf(
  texts: readonly string[],
  sought: string,
  model: string,
  context: Context,
): Promise<ArrayLike<number>> {
  if (model === LEXICAL) {
    const score = lexicalSearch(sought);
    return texts.map((text, at) => {
      if (at % 1024 === 0) {
        context.progress(at / texts.length);
      }
      return score(text);
    });
  }
  const space = await spaceOf([...texts, sought], model, context);
  return similaritiesTo(space.points[texts.length], space);
}

export async function rowsResembling(
  literal: Literal,
  { column: name = "text", similarity = USUAL_SIMILARITY, model }: Resemblance,
  context: Context,
): Promise<{ table: Table; mask: Uint8Array }> {
  const table = await context.table();
  const column = columnNamed(table, name);
  const sought = valueOf(literal, context);
  checkSimilarity(similarity);
  if (sought.trim() === "") {
    throw new ProblemError("The text to resemble is empty.", { subject: "resembles" });
  }
  context.reserve(3 * bytesOf(column));
  const texts = await textsOf(column);
  const distinct = [...new Set(texts)].filter((text) => text !== null);
  const scores = await scoresOf(distinct, sought, chooseModel(model, context), context);
  const alike = new Set<string | null>(distinct.filter((_, at) => scores[at] >= similarity));
  if (alike.size === 0 && distinct.length > 0) {
    const highest = distinct.reduce((most, _, at) => Math.max(most, scores[at]), -1);
    const text = `No row is left: the highest similarity is ${Math.floor(100 * highest) / 100}.`;
    context.tell({ level: "info", text });
  }
  const mask = Uint8Array.from(texts, (text) => Number(alike.has(text)));
  return { table: chosenOn(table, mask, await groundsIn([column])), mask };
}
