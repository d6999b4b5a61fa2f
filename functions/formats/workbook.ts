/** Opens a workbook with SheetJS, within the host's memory, and finds its sheets. */
import { Buffer } from "node:buffer";
import { read, set_cptable, type WorkSheet } from "@e965/xlsx";
import { zipSync } from "fflate";
import { ProblemError } from "../chain/problem.ts";
import { suggest } from "../chain/suggest.ts";
import type { Workspace } from "../table/table.ts";
import { asDamage, damaged } from "./damage.ts";
import { LONGEST_TEXT_BYTES } from "./limits.ts";
import { type Source, wholeOf } from "./source.ts";
import { unzip, zipEntries } from "./unpack.ts";

export type Workbook = {
  readonly sheets: readonly { readonly name: string; readonly isHidden: boolean }[];
  readonly isFrom1904: boolean;
  /** A web page under the name of a workbook, as many sites export: its cells have no types. */
  readonly isUntyped: boolean;
  /** Each sheet is parsed when it is asked for. */
  open(name: string): WorkSheet;
};

/** The shares of the work that are done after each step. The library parses a sheet in one call. */
export const DONE = { read: 0.03, unpacked: 0.15, parsed: 0.75 };

/** The library holds a sheet's text, and an object for each cell: this many times the bytes read. */
const GROWTH = { xml: 6, binary: 16 };

const PARSING = {
  type: "array",
  dense: true,
  raw: true,
  cellNF: true,
  cellText: false,
  cellHTML: false,
  sheetStubs: true,
  // Without this, a date that is stored as ISO text is read in the host's time zone.
  UTC: true,
} as const;

export async function openWorkbook(source: Source, workspace: Workspace): Promise<Workbook> {
  let bytes = await wholeOf(source, workspace, DONE.read);
  const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b;
  if (isZip) {
    bytes = unpacked(bytes, workspace);
  } else {
    workspace.reserve(GROWTH.binary * bytes.length);
    // Before Excel 97, text was in the code page of its day.
    set_cptable(await import("@e965/xlsx/dist/cpexcel.full.mjs"));
  }
  workspace.progress(DONE.unpacked);
  const parse = (sheets: string[] | undefined) => {
    try {
      return read(bytes, { ...PARSING, sheets });
    } catch (error) {
      throw /password|encrypt/i.test(String(error))
        ? new ProblemError("The workbook has a password.", { mend: "Save a copy without one." })
        : asDamage("a workbook", error);
    }
  };
  // Only the formats of today can leave sheets unread. The others give them all at once.
  const book = parse(isZip ? [] : undefined);
  return {
    sheets: book.SheetNames.map((name, index) => ({
      name,
      isHidden: Boolean(book.Workbook?.Sheets?.[index]?.Hidden),
    })),
    isFrom1904: Boolean(book.Workbook?.WBProps?.date1904),
    isUntyped: book.bookType === "html",
    open(name) {
      const sheet = book.Sheets[name] ?? parse([name]).Sheets[name];
      if (sheet === undefined) {
        throw damaged("a workbook", `the sheet "${name}" cannot be read`);
      }
      return sheet;
    },
  };
}

/** The archive again, stored and without its pictures. The library would unpack any amount. */
function unpacked(archive: Uint8Array, workspace: Workspace): Uint8Array<ArrayBuffer> {
  const entries = zipEntries(archive).filter(({ name }) => !/\/(?:media|embeddings)\//.test(name));
  const sizes = entries.map(({ size }) => size);
  const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
  if (largest > LONGEST_TEXT_BYTES) {
    throw new ProblemError(`A sheet unpacks to more than ${LONGEST_TEXT_BYTES >> 20} MB.`, {
      mend: "Save it as CSV.",
    });
  }
  workspace.reserve(sizes.reduce((sum, size) => sum + 2 * size, GROWTH.xml * largest));
  const parts = unzip(archive, entries, workspace);
  for (const name of Object.keys(parts).filter((each) => each.endsWith(".xml"))) {
    // The library reads a sheet that was never finished as an empty one.
    const tail = new TextDecoder().decode(parts[name].subarray(-200));
    if (/worksheets\/[^/]+$/.test(name) && !/worksheet>[\s\0]*$/.test(tail)) {
      throw damaged("a workbook", "a sheet breaks off");
    }
    parts[name] = respelled(parts[name]);
  }
  const stored = zipSync(parts, { level: 0 });
  return new Uint8Array(stored.buffer, stored.byteOffset, stored.length);
}

/** Spells two things otherwise, which the library would misread without a word. */
function respelled(xml: Uint8Array): Uint8Array {
  const bytes = Buffer.from(xml.buffer, xml.byteOffset, xml.length);
  if (!["&#", "</f>", ":f>"].some((sign) => bytes.includes(sign))) {
    return xml;
  }
  const text = bytes.toString()
    // It cuts a reference such as &#128512; to 16 bits, and openpyxl writes emoji so.
    .replace(/&#(\d{5,7}|x[\da-f]{5,6});/gi, (reference, digits) => {
      const code = Number(`0${digits}`);
      return code > 0xffff && code <= 0x10ffff ? String.fromCodePoint(code) : reference;
    })
    // It gives 0 for a formula that has no value at all.
    .replace(/(<\/(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*\/>)\s*(?=<\/(?:\w+:)?c>)/g, "$1<v></v>");
  return new TextEncoder().encode(text);
}

/** A sheet by name, in any case, or else by its position from 1. */
export function sheetNamed({ sheets }: Workbook, wanted: string): string {
  const names = sheets.map(({ name }) => name);
  const fold = (name: string) => name.trim().normalize("NFC").toLowerCase();
  const found = names.find((name) => name === wanted) ??
    names.find((name) => fold(name) === fold(wanted)) ??
    (/^\d+$/.test(wanted) ? names[Number(wanted) - 1] : undefined);
  if (found === undefined) {
    throw new ProblemError(`There is no sheet "${wanted}".`, {
      mend: suggest(wanted, names, "sheets"),
      subject: wanted,
    });
  }
  return found;
}
