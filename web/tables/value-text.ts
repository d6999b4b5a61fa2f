/** Values as a table shows them. The exact value is always one tap away. */
import type { PageColumn, PlainValue } from "../../functions/chain/page.ts";

const SHOWN_CHARACTERS = 200;

/** A column of such a name holds labels, whose digits are not grouped. */
const LABELS =
  /(?:^|[\W_])(?:id|key|code|zip|zipcode|postcode|fips|no|number|sku|phone|date)$|^id[\W_]/i;

/** From five digits on, so that a year stays as it is. */
function grouped(digits: string, { name }: PageColumn): string {
  return LABELS.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, " "))
    ? digits
    : digits.replace(/^-?\d{5,}/, (whole) => whole.replace(/\B(?=(?:\d{3})+$)/g, ","));
}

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
  column: PageColumn,
  places = placesFor([value]),
): string {
  const { type } = column;
  if (typeof value === "number" && type === "number") {
    const text = value.toFixed(places);
    const isLost = value !== 0 && Number(text) === 0;
    return isLost || Math.abs(value) >= 1e15 ? value.toExponential(2) : grouped(text, column);
  }
  const text = String(value ?? "missing");
  if (type === "integer") {
    return grouped(text, column);
  }
  if (type === "datetime") {
    return text.replace("T", " ").replace("Z", "");
  }
  return text.length > SHOWN_CHARACTERS
    ? `${text.slice(0, SHOWN_CHARACTERS).replace(/[\ud800-\udbff]$/, "")}…`
    : text;
}
