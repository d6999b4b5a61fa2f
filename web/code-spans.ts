/**
 * Finds what a message marks as code with backticks. They also quote a column's name in a workflow,
 * and a message may repeat any of the user's text, so one that marks nothing is left as it is.
 */

export type Span = { readonly text: string; readonly isCode: boolean };

/** Not within a call: in mean(`unit price`) the backticks are to be typed. */
const WORD_START = /(?<=^|\s\(?)/.source;
const WORD_END = /$|[\s.,;:?!)]/.source;

/** A value of the user's, in which nothing is marked. */
const QUOTED = /"(?:[^"\\\n]|\\.)*"/.source;

/** A column's name within code, as in: Expected `every `unit price` > 0`. */
const NAME = `(?<![\\p{L}\\p{N}])\`(?!${WORD_END})[^\`\\n]+\``;

const CODE = `\`(?![\\s\`])((?:[^\`\\n]|${NAME})+)\`(?=${WORD_END})`;
const MARKED = new RegExp(`${WORD_START}(?:${QUOTED}|${CODE})`, "gu");

/** These words offer a name as it must be typed, so its backticks are part of the advice. */
const OFFERS_NAME = /(?:Did you mean|For the column, write) $/;

export function spansOf(message: string): Span[] {
  const spans: Span[] = [];
  let end = 0;
  for (const { 0: whole, 1: code, index } of message.matchAll(MARKED)) {
    if (code !== undefined) {
      const before = message.slice(end, index);
      spans.push({ text: before, isCode: false });
      spans.push({ text: OFFERS_NAME.test(before) ? whole : code, isCode: true });
      end = index + whole.length;
    }
  }
  spans.push({ text: message.slice(end), isCode: false });
  return spans.filter(({ text }) => text !== "");
}
