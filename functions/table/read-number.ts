/** Numbers and booleans from text, as people write them. Each reader gives NaN for a misfit. */

export type DecimalMark = "." | ",";

const PLAIN = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const INFINITE = /^([+-]?)inf(?:inity)?$/i;

/** Thousands in threes, or in the Indian manner of twos above the first three. */
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}(?:([,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*|(?:,\d\d)+,\d{3})(?:\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:,\d*)?$/,
};

/** The text with a point for its decimal mark and nothing between its thousands, if it fits. */
export function plainDigits(text: string, decimal: DecimalMark): string | undefined {
  const signed = text.replace(/^\u2212/, "-");
  if (GROUPED[decimal].test(signed)) {
    const separators = decimal === "." ? /[^\d.+-]/g : /[^\d,+-]/g;
    return signed.replace(separators, "").replace(",", ".");
  }
  if (decimal === "," && signed.includes(".")) {
    return undefined;
  }
  const digits = decimal === "," ? signed.replace(",", ".") : signed;
  return PLAIN.test(digits) ? digits : undefined;
}

export function readNumber(text: string, decimal: DecimalMark = "."): number {
  const infinite = INFINITE.exec(text);
  if (infinite !== null) {
    return infinite[1] === "-" ? -Infinity : Infinity;
  }
  const value = Number(plainDigits(text, decimal));
  return Number.isFinite(value) ? value : NaN;
}

/**
 * Whether reading these digits as a number would lose something: `007`, `+4420794600`, a long id, or
 * `2310009E13`, whose E is no exponent.
 */
export function isCode(digits: string): boolean {
  return /^[+-]?0\d|^\+\d{9,}$/.test(digits) ||
    (/^[+-]?\d+$|^\d{4,}e\d+$/i.test(digits) && !Number.isSafeInteger(Number(digits)));
}

/** 192.168.100.200, which could be a number with points between its thousands. */
export function isInternetAddress(text: string): boolean {
  return /^[12]?\d?\d(?:\.(?:1\d\d|2[0-4]\d|25[0-5])){3}$/.test(text);
}

export function readBoolean(text: string): number {
  const word = text.toLowerCase();
  return word === "true" ? 1 : word === "false" ? 0 : NaN;
}

/** For a column that is said to be boolean, where yes and 1 can mean nothing else. */
export function readLooseBoolean(text: string): number {
  if (/^(?:true|t|yes|y|1)$/i.test(text)) {
    return 1;
  }
  return /^(?:false|f|no|n|0)$/i.test(text) ? 0 : NaN;
}

/** What stands for a missing value, in a column that is not text. */
export function isMissingMark(text: string): boolean {
  return /^(?:|na|n\/a|#n\/a|null|nan|-)$/i.test(text);
}
