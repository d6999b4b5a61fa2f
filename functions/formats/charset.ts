/** Finds a text file's encoding. Parsers see UTF-8 only, without a byte-order mark. */
import { counted } from "../chain/counted.ts";
import { ProblemError } from "../chain/problem.ts";
import type { Reading } from "./assemble.ts";
import { headOf, type Source } from "./source.ts";
import { mended, survey } from "./stray-bytes.ts";

/** Bytes that were taken for UTF-8 turned out not to be. */
class NotUtf8 extends Error {}

const strictDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const encoder = new TextEncoder();

const MARKS: readonly (readonly [string, readonly number[]])[] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

const FOREIGN = "The file was read as Windows-1252, but its letters do not look Western. " +
  "Name its encoding, such as encoding=windows-1251, gbk, big5, shift_jis or euc-kr.";

export function decodeUtf8(bytes: Uint8Array): string {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    throw new NotUtf8();
  }
}

/**
 * Reads a source as UTF-8 text. Without a mark or a given encoding, it is UTF-8 until a byte shows
 * that it is not, however late; then it is read again, as Windows-1252 unless it is mostly UTF-8.
 */
export async function withText<Outcome>(
  source: Source,
  given: string | undefined,
  read: (text: Source, encoding: string, doubt?: string) => Promise<Outcome>,
): Promise<Outcome> {
  const head = await headOf(source, 4096);
  const marked = MARKS.find(([, mark]) => mark.every((byte, index) => head[index] === byte))?.[0];
  const stated = marked ?? (given === undefined ? undefined : encodingNamed(given));
  const encoding = stated ?? unmarkedEncoding(head);
  const text = asUtf8(source, encoding, marked !== undefined);
  try {
    return await read(text, encoding);
  } catch (error) {
    if (!(error instanceof NotUtf8)) {
      throw error;
    }
  }
  if (encoding !== "utf-8") {
    throw new ProblemError(`The file has bytes that are not ${encoding.toUpperCase()}.`, {
      mend: "Save it again as UTF-8, or name its encoding, as in encoding=windows-1252.",
    });
  }
  const { isMostlyUtf8, strays, isForeign } = await survey(text);
  if (isMostlyUtf8 || stated !== undefined) {
    const doubt = `The file is UTF-8 but for ${counted(strays, "byte")}, read as Windows-1252.`;
    return read(mended(text), encoding, doubt);
  }
  const western = asUtf8(source, "windows-1252", false);
  return read(western, "windows-1252", isForeign ? FOREIGN : undefined).catch((error) => {
    const isSuspect = isForeign && error instanceof ProblemError &&
      error.constructor === ProblemError;
    throw isSuspect ? new ProblemError(error.message, { mend: FOREIGN }) : error;
  });
}

/** `withText` for a table: a doubt about the encoding is a caveat on all of it. */
export function readAsText(
  source: Source,
  given: string | undefined,
  read: (text: Source) => Promise<Reading>,
): Promise<Reading> {
  return withText(source, given, async (text, encoding, message) => {
    const reading = await read(text);
    const found = [`encoding=${encoding}`, ...reading.found];
    return message === undefined ? { ...reading, found } : {
      ...reading,
      found,
      table: { ...reading.table, caveats: [{ code: "ambiguous", message }] },
      messages: [{ level: "warning", text: message }, ...reading.messages],
    };
  });
}

function encodingNamed(label: string): string {
  const spelled = label.replace(/^cp-?(?=125\d$)/i, "windows-").replace(/^latin-1$/i, "latin1")
    .replace(/^utf-?8-sig$/i, "utf-8").replace(/^utf16/i, "utf-16")
    .replace(/^cp-?932$/i, "shift_jis").replace(/^cp-?936$/i, "gbk").replace(
      /^cp-?949$/i,
      "euc-kr",
    );
  try {
    return new TextDecoder(spelled).encoding;
  } catch {
    throw new ProblemError(`"${label}" is not an encoding.`, {
      mend: "Some are: utf-8, utf-16le, windows-1252, iso-8859-2, shift_jis.",
      subject: label,
    });
  }
}

/** Delimiters, digits and line breaks have a zero byte in UTF-16, always on the same side. */
function unmarkedEncoding(head: Uint8Array): string {
  const zeros = [0, 0];
  let controls = 0;
  head.forEach((byte, index) => {
    zeros[index % 2] += byte === 0 ? 1 : 0;
    controls += byte < 9 || (byte > 13 && byte < 26) ? 1 : 0;
  });
  const [fewer, more] = zeros.toSorted((one, other) => one - other);
  if (more > head.length / 16 && fewer < more / 16) {
    return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
  }
  if (controls > 2 && controls > head.length / 50) {
    throw new ProblemError("The file is not text, nor of a kind that load reads.", {
      mend: "Save it as CSV, xlsx, JSON or Parquet.",
    });
  }
  return "utf-8";
}

function asUtf8(source: Source, encoding: string, isMarked: boolean): Source {
  if (encoding === "utf-8" && !isMarked) {
    return source;
  }
  async function* unmarked(): AsyncGenerator<Uint8Array> {
    let unwanted = 3;
    for await (const piece of source.open()) {
      yield piece.subarray(unwanted);
      unwanted = Math.max(0, unwanted - piece.length);
    }
  }
  async function* transcoded(): AsyncGenerator<Uint8Array> {
    const decoder = new TextDecoder(encoding, { fatal: true });
    const recode = (piece?: Uint8Array) => {
      try {
        return encoder.encode(decoder.decode(piece, { stream: piece !== undefined }));
      } catch {
        throw new NotUtf8();
      }
    };
    for await (const piece of source.open()) {
      yield recode(piece);
    }
    yield recode();
  }
  return { size: source.size, open: encoding === "utf-8" ? unmarked : transcoded };
}
