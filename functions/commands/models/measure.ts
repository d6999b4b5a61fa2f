/** How alike texts are: by a model's embeddings, or by the built-in lexical measure. */
import { embeddingModel, LEXICAL } from "../../script/model-use.ts";
import { utf8Length } from "../../table/text-bytes.ts";
import { cutInto } from "../../table/text-pieces.ts";
import type { Context } from "../command.ts";
import { Lexicon, termsOf } from "./lexical.ts";
import { addTo, type Point, type Space, unit } from "./points.ts";
import { LONGEST_EMBEDDED_BYTES } from "./requests.ts";

export const MODEL = {
  type: "text",
  optional: true,
  help: "`large`, `small`, the name of an embedding model at the endpoint, or `lexical`.",
} as const;

/** 3,072 floats, as the largest common model gives, held twice while they are scaled. */
const EMBEDDING_BYTES = 2 * 4 * 3072;
const LEXICAL_BYTES_A_CHARACTER = 24;

/** The model to use, which the result then names. */
export function chooseModel(named: string | undefined, context: Context): string {
  const model = embeddingModel(named, context.setup.models);
  const advice = named === LEXICAL ? "" : " To compare meanings, set a model endpoint.";
  const text = model === LEXICAL
    ? `Similarity is lexical: it compares words and spelling, not meaning.${advice}`
    : `Similarity is the cosine of embeddings made by the model ${model}.`;
  context.tell({ level: "info", text });
  return model;
}

function piecesOf(text: string): string[] {
  const bytes = utf8Length(text);
  return bytes <= LONGEST_EMBEDDED_BYTES
    ? [text]
    : cutInto(text, Math.ceil(bytes / LONGEST_EMBEDDED_BYTES)).flatMap(piecesOf);
}

/** A text that is too long for the model is the mean of its pieces, weighted by their lengths. */
async function embedded(texts: readonly string[], model: string, context: Context): Promise<Space> {
  const cut = texts.map(piecesOf);
  const pieces = [...new Set(cut.flat())];
  context.reserve(EMBEDDING_BYTES * pieces.length);
  const vectors = await context.ask("embeddings", { model, texts: pieces });
  const indexes = new Map(pieces.map((piece, at) => [piece, at]));
  const dimensions = vectors[0]?.length ?? 0;
  const pointOf = (piece: string): Point => ({ values: unit(vectors[indexes.get(piece) ?? 0]) });
  const points = cut.map((own) => {
    if (own.length === 1) {
      return pointOf(own[0]);
    }
    const total = new Float64Array(dimensions);
    own.forEach((piece) => addTo(total, pointOf(piece), piece.length));
    return { values: unit(total) };
  });
  return { points, dimensions };
}

function lexical(texts: readonly string[], context: Context): Space {
  context.reserve(texts.reduce((sum, text) => sum + LEXICAL_BYTES_A_CHARACTER * text.length, 0));
  const lexicon = new Lexicon();
  const points = texts.map((text) => lexicon.pointOf(termsOf(text)));
  return { points, dimensions: lexicon.dimensions };
}

/** A point for each text, none of which is blank. Equal texts share theirs. */
export async function spaceOf(
  texts: readonly string[],
  model: string,
  context: Context,
): Promise<Space> {
  const distinct = [...new Set(texts)];
  const { points, dimensions } = model === LEXICAL
    ? lexical(distinct, context)
    : await embedded(distinct, model, context);
  const byText = new Map(distinct.map((text, at) => [text, points[at]]));
  return { points: texts.flatMap((text) => byText.get(text) ?? []), dimensions };
}
