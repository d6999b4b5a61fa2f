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

const isSameSetting = (one: IniLine, other: IniLine) =>
  one.section === other.section && one.key === other.key;

/** A key and its separator. In `//host/:token=x` the colon is part of the key. */
const LEAD = /^[^=]*?:(?:[ \t]+|$)|^[^=]*=[ \t]*|^[^:]*(?::[ \t]*)?/;
const SEPARATOR = /[=:][ \t]*$/;

/** A value of one line, and the comment after it, which is outside any quotes. */
const COMMENTED = /^((?:"[^"\n]*"|'[^'\n]*'|[^"'\n])*?[^ \t\n])([ \t]+[#;][ \t].*)$/;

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
    const [lead] = isSaying && heading === undefined && LEAD.exec(bare(line)) || [];
    const setting = lead === undefined ? {} : {
      lead,
      key: trimmed(lead.replace(SEPARATOR, "")),
      value: trimmed(line.slice(lead.length)),
    };
    parsed.push({ line, section, ...setting });
  }
  return parsed;
}

/** With the old line's spacing, and the comment at its end unless the new one has its own. */
function changed(old: IniLine, setting: IniLine): IniLine {
  const { lead = "", value = "" } = setting;
  const [, kept = old.value, comment = ""] = COMMENTED.exec(old.value ?? "") ?? [];
  if (old.value === value || kept === value) {
    return old;
  }
  const rest = setting.line.slice(lead.length);
  const ending = COMMENTED.test(value) || value.includes("\n")
    ? rest
    : bare(rest) + comment + rest.slice(bare(rest).length);
  const isPair = [old.lead ?? "", lead].every((one) => SEPARATOR.test(one));
  return { ...setting, line: isPair ? old.lead + ending : setting.line };
}

/** `settings` have one section and key. Several, as systemd has them, replace all of the file's. */
function withSetting(file: IniLine[], settings: IniLine[], lineBreak: string): IniLine[] {
  const [setting] = settings;
  const { section } = setting;
  const first = file.findIndex((other) => isSameSetting(other, setting));
  const old = file.filter((other) => isSameSetting(other, setting));
  if (old.length === settings.length) {
    return file.map((line) =>
      old.includes(line) ? changed(line, settings[old.indexOf(line)]) : line
    );
  }
  if (first !== -1) {
    const lines = settings.length === 1 ? [changed(old[0], setting)] : settings;
    return file.filter((line) => !old.includes(line)).toSpliced(first, 0, ...lines);
  }
  const last = file.findLastIndex((other) =>
    other.section === section && /^[ \t]*[^ \t\r\n#;]/.test(other.line)
  );
  const heading = { section, line: `${file.length ? lineBreak : ""}[${section}]${lineBreak}` };
  return last === -1 && section !== ""
    ? [...file, heading, ...settings]
    : file.toSpliced(last + 1, 0, ...settings);
}

function withSettings(lines: Lines, wanted: Lines, work: EditWork, lineBreak: string): Lines {
  let file = iniLinesOf(lines);
  const settings = iniLinesOf(wanted).filter(({ key }) => key !== undefined);
  if (settings.length === 0) {
    throw new HopelessError("With edit=ini, the fence names at least one setting.", {
      subject: "edit",
    });
  }
  for (const setting of settings) {
    const same = settings.filter((other) => isSameSetting(other, setting));
    if (work.absent) {
      file = file.filter((other) => !isSameSetting(other, setting));
    } else if (same[0] === setting) {
      file = withSetting(file, same, lineBreak);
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
