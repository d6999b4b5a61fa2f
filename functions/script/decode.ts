import { placeAt } from "../chain/problem.ts";
import { ScriptError } from "./parse.ts";

/** A workflow's bytes as text: UTF-8, or UTF-16 with its mark, as Windows may save it. */
export function decodeScript(bytes: Uint8Array): string {
  const mark = (bytes[0] << 8) | bytes[1];
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    const place = placeAt(text, text.indexOf("\uFFFD"));
    throw new ScriptError([{ ...place, message: "This is not UTF-8.", mend: "Save it as UTF-8." }]);
  }
}
