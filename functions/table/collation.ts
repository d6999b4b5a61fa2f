/** The order of text: ignoring case and accents, ties by code point. No locale has a say. */

/** Letters that Unicode does not take apart into a base letter and a mark. */
const PLAIN_LETTERS: Readonly<Record<string, string>> = {
  "ß": "ss",
  "æ": "ae",
  "œ": "oe",
  "ø": "o",
  "đ": "d",
  "ð": "d",
  "ħ": "h",
  "ı": "i",
  "ł": "l",
  "ς": "σ",
};

const NOT_ASCII = /[\u0080-\uffff]/;
const HIGH_UNITS = /[\ud800-\uffff]/g;

export function foldCase(text: string): string {
  return (NOT_ASCII.test(text) ? text.normalize("NFC") : text).toLowerCase();
}

function foldAccents(text: string): string {
  return text.toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "")
    .replace(/[ßæœøđðħıłς]/g, (letter) => PLAIN_LETTERS[letter]);
}

/** Moves surrogates above the other units, so that `<` on the result compares code points. */
function byCodePoint(text: string): string {
  return text.replace(HIGH_UNITS, (unit) => {
    const code = unit.charCodeAt(0);
    return String.fromCharCode(code >= 0xe000 ? code - 0x800 : code + 0x2000);
  });
}

export function sortKeyOf(text: string): string {
  return NOT_ASCII.test(text) ? byCodePoint(foldAccents(text)) : text.toLowerCase();
}

/** Compares two texts whose sort keys are at hand. */
export function compareKeyed(one: string, oneKey: string, other: string, otherKey: string): number {
  if (oneKey !== otherKey) {
    return oneKey < otherKey ? -1 : 1;
  }
  return one === other ? 0 : byCodePoint(one) < byCodePoint(other) ? -1 : 1;
}

export function compareText(one: string, other: string): number {
  return compareKeyed(one, sortKeyOf(one), other, sortKeyOf(other));
}
