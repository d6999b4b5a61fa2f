/** Cuts a long text into pieces of about one length, where a reader would pause. */

/** The places to cut at, best first: after a paragraph, a line, a sentence, a word. */
const BREAKS = [/\n\s*\n/g, /\n/g, /[.!?…]["'”’)]*\s|[。！？]/g, /\s/g];

/** The break nearest to an offset, of the best sort that has one within reach. */
function breakNear(text: string, wanted: number, reach: number): number {
  const start = Math.max(0, wanted - reach);
  const near = text.slice(start, wanted + reach);
  for (const pattern of BREAKS) {
    const places = Array.from(near.matchAll(pattern), (at) => start + at.index + at[0].length);
    if (places.length > 0) {
      return places.reduce((best, place) =>
        Math.abs(place - wanted) < Math.abs(best - wanted) ? place : best
      );
    }
  }
  const isInPair = /[\udc00-\udfff]/.test(text[wanted] ?? "");
  return wanted + Number(isInPair);
}

export function cutInto(text: string, count: number): string[] {
  const length = text.length / count;
  const cuts = Array.from(
    { length: count - 1 },
    (_, at) => breakNear(text, Math.round((at + 1) * length), Math.floor(length / 4)),
  );
  return [0, ...cuts].map((start, at) => text.slice(start, cuts[at]).trim())
    .filter((piece) => piece !== "");
}
