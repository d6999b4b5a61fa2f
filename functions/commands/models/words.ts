/** The words of a text, for the lexical measure and for keywords. */

/** In scripts without spaces each character stands for a word, and pairs of them do the rest. */
const WORD =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}])[\p{L}\p{M}\p{N}]|(?<=\p{L})'(?=\p{L}))+/gu;

/** English words that say little of what a text is about. `no` and `not` say too much to be here. */
const FILLERS = new Set(
  `a about after again all also am an and any are as at be because been before being both but by
  can could did do does doing during each for from had has have having he her here hers him his how
  i i'd i'll i'm i've if in into is it its just me my myself of on or our ours out over own she
  should so some such than that the their theirs them then there these they they're they've this
  those through to too until very was we we'd we'll we're we've were what when where which while
  who whom why will with would you you're you've your yours`.split(/\s+/),
);

/** In lower case, and without fillers unless it has nothing else. */
export function wordsOf(text: string): string[] {
  const all = (text.normalize("NFKC").toLowerCase().replaceAll("’", "'").match(WORD) ?? [])
    .map((word) => word.replace(/'s$/, ""));
  const telling = all.filter((word) => !FILLERS.has(word));
  return telling.length > 0 ? telling : all;
}

export function isFiller(word: string): boolean {
  return FILLERS.has(word);
}
