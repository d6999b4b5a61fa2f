/** Values as a table shows them. The exact value is always one tap away. */
import type { PageColumn, PlainValue } from "../../functions/chain/page.ts";

const SHOWN_CHARACTERS = 200;

export function isNumeric({ type }: PageColumn): boolean {
  return type === "integer" || type === "number";
}

/** How many decimal places some numbers need, to four significant digits in the largest. */
export function placesFor(values: readonly (PlainValue | undefined)[]): number {
  const numbers = values.filter((value) => typeof value === "number");
  const largest = Math.max(0, ...numbers.map(Math.abs));
  const most = Math.min(20, Math.max(2, 3 - Math.floor(Math.log10(largest || 1))));
  const needed = numbers.map((value) => value.toFixed(most).replace(/^.*\.|0+$/g, "").length);
  return largest >= 1e15 ? 0 : Math.max(0, ...needed);
}

export function valueText(
  value: PlainValue,
  { type }: PageColumn,
  places = placesFor([value]),
): string {
  if (typeof value === "number" && type === "number") {
    const text = value.toFixed(places);
    const isLost = value !== 0 && Number(text) === 0;
    return isLost || Math.abs(value) >= 1e15 ? value.toExponential(2) : text;
  }
  const text = String(value ?? "missing");
  if (type === "datetime") {
    return text.replace("T", " ").replace("Z", "");
  }
  return text.length > SHOWN_CHARACTERS
    ? `${text.slice(0, SHOWN_CHARACTERS).replace(/[\ud800-\udbff]$/, "")}…`
    : text;
}
