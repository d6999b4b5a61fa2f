/**
 * The text of an RTF document, after the Rich Text Format specification 1.9.1. Formatting, pictures,
 * page headers, comments and hidden or deleted text are left out. A footnote stands in brackets.
 */
import { isUtf8 } from "node:buffer";
import type { Workspace } from "../table/table.ts";
import type { Reading, ReadOptions } from "./assemble.ts";
import { decodeUtf8 } from "./charset.ts";
import { damaged } from "./damage.ts";
import { reserveForText } from "./read-text.ts";
import { type Source, wholeOf } from "./source.ts";
import { readStatements } from "./statements.ts";

/** What a group in braces inherits, and gives back when it ends. */
type Group = {
  isSkipped: boolean;
  /** It began with `\*`: it is left out, unless it is known to hold text. */
  isOptional: boolean;
  /** What is added when it ends. */
  ending: string;
  isFontTable: boolean;
  isHidden: boolean;
  isDeleted: boolean;
  font: number;
  /** How many characters follow each `\u`, for readers that do not know it. */
  substitutes: number;
};

/** A control word and its number, a byte in hexadecimal, a control symbol, a brace, or text. */
const TOKEN =
  /\\([a-zA-Z]+)(-?\d+)? ?|\\'([\da-fA-F]{2})|\\([^])|([{}])|[\r\n\0]+|([^\\{}\r\n\0]+)/y;

const CHARACTERS: ReadonlyMap<string, string> = new Map(Object.entries({
  "par": "\n",
  "line": "\n",
  "row": "\n",
  "nestrow": "\n",
  "sect": "\n",
  "\n": "\n",
  "\r": "\n",
  "page": "\f",
  "tab": "\t",
  "cell": "\t",
  "nestcell": "\t",
  "emdash": "—",
  "endash": "–",
  "emspace": "\u2003",
  "enspace": "\u2002",
  "bullet": "•",
  "lquote": "‘",
  "rquote": "’",
  "ldblquote": "“",
  "rdblquote": "”",
  "zwj": "\u200d",
  "zwnj": "\u200c",
  "~": "\u00a0",
  "_": "\u2011",
}));

/** Groups that are not the document's text, though no `\*` says so. */
const NOT_TEXT = new RegExp(
  "^(?:colortbl|stylesheet|info|pict|objdata|fldinst|(?:header|footer)[lrf]?|annotation|" +
    "listtable|listoverridetable|revtbl|nonshppict|shprslt|xe|tc)$",
);

/** The code page of each `\fcharset`. */
const CODE_PAGES: ReadonlyMap<number, number> = new Map([
  [77, 10000],
  [128, 932],
  [129, 949],
  [134, 936],
  [136, 950],
  [161, 1253],
  [162, 1254],
  [163, 1258],
  [177, 1255],
  [178, 1256],
  [186, 1257],
  [204, 1251],
  [222, 874],
  [238, 1250],
]);

const ENCODINGS: Readonly<Record<number, string>> = {
  932: "shift_jis",
  936: "gbk",
  949: "euc-kr",
  950: "big5",
  10000: "macintosh",
  65001: "utf-8",
};

export async function readRtf(
  source: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  reserveForText(source, workspace);
  const text = new RtfText().read(await wholeOf(source, workspace));
  return readStatements(text.replaceAll("\t\n", "\n").trimEnd().split("\f"), options, workspace);
}

class RtfText {
  private readonly parts: string[] = [];
  private readonly outer: Group[] = [];
  private readonly fontPages = new Map<number, number>();
  private group: Group = {
    isSkipped: false,
    isOptional: false,
    ending: "",
    isFontTable: false,
    isHidden: false,
    isDeleted: false,
    font: 0,
    substitutes: 1,
  };
  private codePage = 1252;
  private usualFont = 0;
  /** Bytes wait to be decoded together, since a character may take two. */
  private pending: number[] = [];
  private substitutesLeft = 0;

  read(bytes: Uint8Array): string {
    // One character a byte, so that a place in the text is a place in the file.
    const source = new TextDecoder("windows-1252").decode(bytes);
    const start = source.indexOf("{\\rtf");
    if (start < 0 || start > 16) {
      throw damaged("RTF");
    }
    // The format allows no UTF-8, but programs that fill in a template write it.
    const isUnicode = isUtf8(bytes);
    const tokens = new RegExp(TOKEN);
    tokens.lastIndex = start;
    for (let token = tokens.exec(source); token !== null; token = tokens.exec(source)) {
      const [, word, number, hex, symbol, brace, text] = token;
      if (word === "bin") {
        tokens.lastIndex += Math.max(0, Number(number ?? 0));
      } else if (hex !== undefined) {
        this.addBytes([parseInt(hex, 16)]);
      } else if (text !== undefined) {
        const run = bytes.subarray(token.index, tokens.lastIndex);
        const wide = isUnicode ? run.findIndex((byte) => byte >= 0x80) : -1;
        this.addBytes(wide < 0 ? run : run.subarray(0, wide));
        if (wide >= 0) {
          this.flush();
          this.addText(decodeUtf8(run.subarray(wide)));
        }
      } else if (symbol !== undefined && "\\{}".includes(symbol)) {
        this.addBytes([symbol.charCodeAt(0)]);
      } else if (word !== undefined || symbol !== undefined) {
        this.control(word ?? symbol, number === undefined ? undefined : Number(number));
      } else if (brace !== undefined && this.crossBrace(brace) === 0) {
        return this.parts.join("").toWellFormed();
      }
    }
    throw damaged("RTF", "it ends before its last brace");
  }

  private get isShown(): boolean {
    const { isSkipped, isOptional, isFontTable, isHidden, isDeleted } = this.group;
    return !(isSkipped || isOptional || isFontTable || isHidden || isDeleted);
  }

  /** Gives the depth on the other side. */
  private crossBrace(brace: string): number {
    this.flush();
    this.substitutesLeft = 0;
    if (brace === "{") {
      this.outer.push(this.group);
      this.group = { ...this.group, ending: "" };
      return this.outer.length;
    }
    this.addText(this.group.ending);
    this.group = this.outer.pop() ?? this.group;
    return this.outer.length;
  }

  private addBytes(bytes: Iterable<number>): void {
    for (const byte of this.isShown ? bytes : []) {
      if (this.substitutesLeft > 0) {
        this.substitutesLeft--;
      } else {
        this.pending.push(byte);
      }
    }
  }

  private addText(text: string): void {
    if (this.isShown && text !== "") {
      this.parts.push(text);
    }
  }

  private flush(): void {
    if (this.pending.length === 0) {
      return;
    }
    const page = this.fontPages.get(this.group.font) ?? this.codePage;
    const isWindows = page === 874 || (page >= 1250 && page <= 1258);
    const encoding = ENCODINGS[page] ?? `windows-${isWindows ? page : 1252}`;
    this.parts.push(new TextDecoder(encoding).decode(Uint8Array.from(this.pending)));
    this.pending = [];
  }

  private control(word: string, number: number | undefined): void {
    this.flush();
    const { group } = this;
    if (this.substitutesLeft > 0 && word !== "u") {
      this.substitutesLeft--;
      return;
    }
    switch (word) {
      case "u":
        this.addText(String.fromCharCode(number ?? 0xfffd));
        this.substitutesLeft = this.isShown ? group.substitutes : 0;
        break;
      case "uc":
        group.substitutes = number ?? 1;
        break;
      case "mac":
      case "ansicpg":
        this.codePage = number ?? 10000;
        break;
      case "deff":
        this.usualFont = group.font = number ?? 0;
        break;
      case "f":
        group.font = number ?? 0;
        break;
      case "fonttbl":
        group.isFontTable = true;
        break;
      case "fcharset":
        this.fontPages.set(group.font, CODE_PAGES.get(number ?? 0) ?? this.codePage);
        break;
      case "plain":
        Object.assign(group, { font: this.usualFont, isHidden: false, isDeleted: false });
        break;
      case "v":
        group.isHidden = number !== 0;
        break;
      case "deleted":
        group.isDeleted = number !== 0;
        break;
      case "pagebb":
        // A paragraph that starts a page adds none where one has just begun.
        this.addText(number === 0 || (this.parts.at(-1) ?? "\f") === "\f" ? "" : "\f");
        break;
      case "*":
        group.isOptional = true;
        break;
      case "footnote":
        Object.assign(group, { isOptional: false, ending: "]" });
        this.addText(" [");
        break;
      case "shptxt":
        group.isOptional = false;
        break;
      default:
        group.isSkipped ||= NOT_TEXT.test(word);
        this.addText(CHARACTERS.get(word) ?? "");
    }
  }
}
