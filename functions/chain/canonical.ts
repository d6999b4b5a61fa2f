/** A value that JSON can hold. A property that is `undefined` counts as absent. */
export type Json =
  | null
  | boolean
  | number
  | string
  | readonly Json[]
  | JsonObject;

export type JsonObject = { readonly [key: string]: Json | undefined };

export function isJsonObject(value: Json | undefined): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/**
 * The one text of a JSON value, by RFC 8785: no white space, keys in the order of their UTF-16
 * code units (3.2.3), numbers and strings as ECMAScript writes them (3.2.2).
 */
export function canonical(value: Json): string {
  if (typeof value === "number" && !Number.isFinite(value)) {
    throw new RangeError(`JSON cannot hold ${value}`);
  }
  if (typeof value === "string") {
    return JSON.stringify(value.toWellFormed());
  }
  if (Array.isArray(value)) {
    // The rows of a caveat are a long list of whole numbers, which the engine writes far faster.
    return value.every(Number.isInteger)
      ? JSON.stringify(value)
      : `[${value.map(canonical).join(",")}]`;
  }
  if (!isJsonObject(value)) {
    return JSON.stringify(value);
  }
  const members: string[] = [];
  for (const key of Object.keys(value).sort()) {
    const member = value[key];
    if (member !== undefined) {
      members.push(`${canonical(key)}:${canonical(member)}`);
    }
  }
  return `{${members.join(",")}}`;
}
