/**
 * A line, a block or INI settings in a file's text. All else stays as it is, to the byte: the texts
 * here have one character for each byte, so a file need not be UTF-8.
 */
import { Buffer } from "node:buffer";
import { RE2JS } from "re2js";
import type { EditWork } from "../../commands/host/requests.ts";
import { HopelessError } from "./trial.ts";

const asBytes = (text: string) => Buffer.from(text).toString("latin1");

/** Each keeps its line break. */
type Lines = readonly string[];

const bare = (line: string) => line.replace(/\r?\n$/, "");

/** `trim` would take the last byte of "à" for a space. */
const trimmed = (text: string) => text.replace(/^[ \t]+|[ \t\r\n]+$/g, "");

function matcherOf(pattern: string): (line: string) => boolean {
  try {
    const compiled = RE2JS.compile(pattern);
    return (line) => compiled.matcher(Buffer.from(line, "latin1").toString()).find();
  } catch {
    throw new HopelessError("replacing= holds no regular expression.", { subject: "replacing" });
  }
}

/** It takes the place of the first line that matches. The others go, so none can overrule it. */
function withLine(lines: Lines, wanted: Lines, { replacing, absent }: EditWork): Lines {
  if (wanted.length > 1 || (wanted.length === 0 && !(absent && replacing))) {
    throw new HopelessError("With edit=line, the fence holds one line.", { subject: "edit" });
  }
  const matches = replacing === undefined ? () => false : matcherOf(replacing);
  const isWanted = (line: string) => wanted.some((one) => bare(one) === bare(line));
  const goes = (line: string) => isWanted(line) || matches(bare(line));
  if (!absent && replacing === undefined && lines.some(isWanted)) {
    return lines;
  }
  const first = lines.findIndex(goes);
  const kept = lines.filter((line) => !goes(line));
  return absent ? kept : kept.toSpliced(first === -1 ? kept.length : first, 0, ...wanted);
}

function withBlock(lines: Lines, wanted: Lines, work: EditWork, lineBreak: string): Lines {
  const { marker = "# Cairn" } = work;
  const [opening, closing] = ["BEGIN", "END"].map((word) =>
    asBytes(marker.includes("{mark}") ? marker.replace("{mark}", word) : `${marker} ${word}`)
  );
  const [start, end] = [opening, closing].map((mark) =>
    lines.findIndex((line) => trimmed(line) === trimmed(mark))
  );
  if ((start === -1) !== (end === -1) || end < start) {
    throw new HopelessError(`The file has one of the block's marks without the other.`);
  }
  if (wanted.some((line) => [opening, closing].map(trimmed).includes(trimmed(line)))) {
    throw new HopelessError("A block cannot hold its own mark.");
  }
  const block = work.absent ? [] : [opening + lineBreak, ...wanted, closing + lineBreak];
  return start === -1 ? [...lines, ...block] : lines.toSpliced(start, end - start + 1, ...block);
}

type IniLine = { line: string; section: string; key?: string; lead?: string; value?: string };

/** An indented line that is deeper than the setting above continues its value. */
function iniLinesOf(lines: Lines): IniLine[] {
  const parsed: IniLine[] = [];
  const indentOf = (line: string) => line.search(/[^ \t]/);
  let section = "";
  for (const line of lines) {
    const last = parsed.at(-1);
    const isSaying = /^[ \t]*[^ \t\r\n#;]/.test(line);
    if (isSaying && last?.key !== undefined && indentOf(line) > indentOf(last.line)) {
      last.line += line;
      last.value += `\n${trimmed(line)}`;
      continue;
    }
    const [, heading] = /^[ \t]*\[([^\]]*)\]/.exec(line) ?? [];
    section = heading === undefined ? section : trimmed(heading);
    const [lead] = isSaying && heading === undefined && /^[^=]*(?:=[ \t]*)?/.exec(bare(line)) || [];
    const setting = lead === undefined
      ? {}
      : { lead, key: trimmed(lead.split("=")[0]), value: trimmed(line.slice(lead.length)) };
    parsed.push({ line, section, ...setting });
  }
  return parsed;
}

function withSettings(lines: Lines, wanted: Lines, work: EditWork, lineBreak: string): Lines {
  let file = iniLinesOf(lines);
  for (const setting of iniLinesOf(wanted).filter(({ key }) => key !== undefined)) {
    const { section, key, value = "" } = setting;
    const isIt = (other: IniLine) => other.section === section && other.key === key;
    const changed = (old: IniLine) =>
      old.lead?.includes("=") && setting.lead?.includes("=")
        ? old.lead + setting.line.slice(setting.lead.length)
        : setting.line;
    if (work.absent) {
      file = file.filter((other) => !isIt(other));
    } else if (file.some(isIt)) {
      file = file.map((old) =>
        isIt(old) && old.value !== value ? { ...old, value, line: changed(old) } : old
      );
    } else {
      const last = file.findLastIndex((other) =>
        other.section === section && /^[ \t]*[^ \t\r\n#;]/.test(other.line)
      );
      const heading = { section, line: `${file.length ? lineBreak : ""}[${section}]${lineBreak}` };
      file = last === -1 && section !== ""
        ? [...file, heading, setting]
        : file.toSpliced(last + 1, 0, setting);
    }
  }
  return file.map(({ line }) => line);
}

const EDITORS = { line: withLine, block: withBlock, ini: withSettings };

export function editLines(
  old: string,
  text: string,
  work: EditWork & { readonly edit: keyof typeof EDITORS },
): string {
  const [mark] = /^\xef\xbb\xbf|^/.exec(old) ?? [""];
  const lineBreak = old.includes("\r\n") ? "\r\n" : "\n";
  const ended = old === mark || old.endsWith("\n") ? old : old + lineBreak;
  const lines = ended.slice(mark.length).match(/[^\n]*\n/g) ?? [];
  const wanted = text === "" ? [] : asBytes(text).split(/\r?\n/).map((line) => line + lineBreak);
  const edited = mark + EDITORS[work.edit](lines, wanted, work, lineBreak).join("");
  return edited === ended ? old : edited;
}
