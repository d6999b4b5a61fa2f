/** Works out from a whole column of text how it writes its numbers or dates. */
import { isTemporal, type Notation, readAs, toText } from "./convert.ts";
import type { NumericType, TextVector, Vector } from "./vector.ts";

/** Two ways to read the same text. The first is taken where the values do not decide. */
const RIVALS = {
  dates: {
    notations: [{ dates: "mdy" }, { dates: "dmy" }],
    guess: "month first",
    mayDiffer: /^\D*\d\d?[-/.]\d/,
  },
  decimal: {
    notations: [{ decimal: "." }, { decimal: "," }],
    guess: "with a decimal point",
    mayDiffer: /[.,]/,
  },
} as const;

export type Verdict = {
  readonly notation: Notation;
  /** Where both notations read as many values, but differently: one of those, and how it was read. */
  readonly open?: { readonly example: string; readonly guess: string };
};

/** By how many values the first notation is ahead, and one that the two read differently. */
export type Poll = { readonly lead: number; readonly example?: string };

export function poll(
  { codes, dictionary }: TextVector,
  type: NumericType,
  notations: readonly Notation[],
): Poll {
  const isDated = isTemporal(type);
  const { mayDiffer } = RIVALS[isDated ? "dates" : "decimal"];
  function voteOf(text: string): { vote: number; differs?: boolean } {
    if (!mayDiffer.test(text)) {
      return { vote: 0 };
    }
    const [first, second] = notations.map((notation) => readAs(text, type, notation));
    // Where points stand between day and month, the day comes first.
    if (isDated && /^\s*\d\d?\.\d\d?\./.test(text)) {
      const isDayFirst = notations[0].dates === "dmy";
      if (!Number.isNaN(isDayFirst ? first : second)) {
        return { vote: isDayFirst ? 1 : -1 };
      }
    }
    const vote = Number(first === first) - Number(second === second);
    return { vote, differs: vote === 0 && first === first && first !== second };
  }
  let lead = 0;
  let example: string | undefined;
  const votes = dictionary.map(voteOf);
  for (const code of codes.filter((one) => one >= 0)) {
    lead += votes[code].vote;
    example ??= votes[code].differs ? dictionary[code] : undefined;
  }
  return { lead, example };
}

/** The notation that reads more of the values, unless one is given. */
export async function notationOf(
  vectors: AsyncIterable<Vector>,
  type: NumericType,
  given: Notation,
): Promise<Verdict> {
  const matter = isTemporal(type) ? "dates" : "decimal";
  if (type === "boolean" || given[matter] !== undefined) {
    return { notation: given };
  }
  const { notations, guess } = RIVALS[matter];
  let lead = 0;
  let example: string | undefined;
  for await (const vector of vectors) {
    const part = poll(toText(vector), type, notations);
    lead += part.lead;
    example ??= part.example;
  }
  const open = lead === 0 && example !== undefined ? { example, guess } : undefined;
  return { notation: notations[Number(lead < 0)], open };
}
