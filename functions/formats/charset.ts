/** Finds a text file's encoding. Parsers see UTF-8 only, without a byte-order mark. */
import { ProblemError } from "../chain/problem.ts";
import { headOf, type Source } from "./source.ts";

/** Bytes that were taken for UTF-8 turned out not to be. */
class NotUtf8 extends Error {}

const strictDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const encoder = new TextEncoder();

const MARKS: readonly (readonly [string, readonly number[]])[] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

export function decodeUtf8(bytes: Uint8Array): string {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    throw new NotUtf8();
  }
}

/**
 * Reads a source as UTF-8 text. Without a mark or a given encoding, it is UTF-8 until a byte shows
 * that it is not, however late; then it is read again as Windows-1252.
 */
export async function withText<Outcome>(
  source: Source,
  given: string | undefined,
  read: (text: Source, encoding: string) => Promise<Outcome>,
): Promise<Outcome> {
  const head = await headOf(source, 4096);
  const marked = MARKS.find(([, mark]) => mark.every((byte, index) => head[index] === byte))?.[0];
  const stated = marked ?? (given === undefined ? undefined : encodingNamed(given));
  const encoding = stated ?? unmarkedEncoding(head);
  try {
    return await read(asUtf8(source, encoding, marked !== undefined), encoding);
  } catch (error) {
    if (!(error instanceof NotUtf8)) {
      throw error;
    }
    if (stated !== undefined) {
      throw new ProblemError(`The file has bytes that are not ${stated.toUpperCase()}.`, {
        mend: "Save it again as UTF-8, or name its encoding, as in encoding=windows-1252.",
      });
    }
    return read(asUtf8(source, "windows-1252", false), "windows-1252");
  }
}

function encodingNamed(label: string): string {
  const spelled = label.replace(/^cp-?(?=125\d$)/i, "windows-").replace(/^latin-1$/i, "latin1")
    .replace(/^utf-?8-sig$/i, "utf-8").replace(/^utf16/i, "utf-16");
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
