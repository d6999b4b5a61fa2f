/**
 * Edits a file wherever the step runs: one script reads it, the new content is made here, and another
 * script puts that in its place by a rename. That script keeps the old file beside it until the new
 * one is validated, and puts it back however it ends, so also if it is cancelled or Cairn dies.
 */
import { Buffer } from "node:buffer";
import { RE2JS } from "re2js";
import { ProblemError } from "../../chain/problem.ts";
import { fill, fillContent, inJson, onOneLine } from "../../commands/host/filling.ts";
import type { EditWork } from "../../commands/host/requests.ts";
import { editJson } from "./json-edit.ts";
import { editLines } from "./text-edits.ts";
import { type Done, exitOf, findingPath, HopelessError, type Trial } from "./trial.ts";
import { quoted } from "./wrapper.ts";

const LARGEST_BYTES = 16 << 20;
const EXIT = { absent: 90, odd: 91, otherMode: 92, overtaken: 93, invalid: 94, link: 95 };

/** Nothing stands for a file that is not there. */
type Content = Buffer | undefined;

/** A link stays a link. */
const FOLLOWING = `file=$CAIRN_FILE
if [ -L "$file" ]; then file=$(readlink -f "$file"); fi`;

type Found = {
  readonly old: Content;
  readonly hasMode: boolean;
  /** The step removes a link, and leaves alone what that points to. */
  readonly unlinks: boolean;
};

async function readOld(path: string, work: EditWork, trial: Trial): Promise<Found> {
  const { mode, absent, edit } = work;
  const pieces: Buffer[] = [];
  const script = `${findingPath(path)}
${absent && edit === "content" ? `[ ! -L "$CAIRN_FILE" ] || exit ${EXIT.link}` : ""}
${FOLLOWING}
[ -e "$file" ] || exit ${EXIT.absent}
[ -f "$file" ] && [ $(wc -c < "$file") -le ${LARGEST_BYTES} ] || exit ${EXIT.odd}
cat "$file"
${mode ? `[ -n "$(find "$file" -perm ${mode})" ] || exit ${EXIT.otherMode}` : ""}`;
  const code = await exitOf(script, trial, (piece) => pieces.push(piece));
  if (![0, EXIT.absent, EXIT.otherMode, EXIT.link].includes(code)) {
    throw new ProblemError(`"${path}" is not a readable file of up to 16 MB.`, { subject: "path" });
  }
  return {
    old: code === EXIT.absent ? undefined : Buffer.concat(pieces),
    hasMode: code !== EXIT.otherMode,
    unlinks: code === EXIT.link,
  };
}

function asPattern(value: string): string {
  if (value === "") {
    throw new HopelessError("A value in replacing= is empty, so it could match any line.", {
      subject: "replacing",
    });
  }
  return RE2JS.quote(value);
}

function edited(old: Content, work: EditWork, { variables }: Trial): Content {
  const { edit, text, absent } = work;
  if (edit === "content") {
    return absent ? undefined : Buffer.from(text && `${fillContent(text, variables)}\n`);
  }
  if (absent && old === undefined) {
    return undefined;
  }
  const before = old ?? Buffer.alloc(0);
  if (before.includes(0) || (edit === "json" && !Buffer.from(before.toString()).equals(before))) {
    throw new HopelessError(`The file is not UTF-8 text, so edit=${edit} would damage it.`);
  }
  if (edit === "json") {
    return Buffer.from(editJson(before.toString(), fillContent(text, variables, inJson(text))));
  }
  const filled = fillContent(text, variables, edit === "block" ? undefined : onOneLine);
  const replacing = work.replacing && fillContent(work.replacing, variables, asPattern);
  const marker = work.marker && fillContent(work.marker, variables, onOneLine);
  const own = { ...work, edit, replacing, marker };
  return Buffer.from(editLines(before.toString("latin1"), filled, own), "latin1");
}

const validating = ({ validate = ":" }: EditWork) =>
  `sh -ec ${quoted(validate)} >&2 &
wait $! || exit ${EXIT.invalid}`;

const SETTING_ASIDE = `aside=$(mktemp -d "\${file%/*}/.cairn-edit-XXXXXX")
undo() { :; }
trap 'undo && rm -rf "$aside"' EXIT
trap 'exit 1' TERM HUP INT PIPE`;

function unlinking(path: string, work: EditWork): string {
  return `${findingPath(path)}
file=$CAIRN_FILE
${SETTING_ASIDE}
[ -L "$file" ] || exit ${EXIT.overtaken}
undo() { [ ! -L "$aside/old" ] || mv -f "$aside/old" "$file"; }
mv "$file" "$aside/old"
${validating(work)}
undo() { :; }`;
}

function replacing(path: string, old: Content, next: Content, work: EditWork): string {
  const writing = [
    ...old ? [`cp -p "$file" "$aside/new"`, `chmod u+w "$aside/new"`] : [],
    `cat .cairn-new > "$aside/new"`,
    ...old ? [`[ -n "$(find "$file" -perm -200)" ] || chmod u-w "$aside/new"`] : [],
    ...work.mode ? [`chmod ${work.mode} "$aside/new"`] : [],
    `sync "$aside/new" 2>/dev/null || :`,
  ];
  return `${findingPath(path)}
${FOLLOWING}
${SETTING_ASIDE}
${next ? writing.join("\n") : ""}
${old ? `ln "$file" "$aside/old" 2>/dev/null || cp -p "$file" "$aside/old"` : ""}
${old ? `cmp -s .cairn-old "$file"` : `[ ! -e "$file" ]`} || exit ${EXIT.overtaken}
undo() { ${old ? `[ "$aside/old" -ef "$file" ] || mv -f "$aside/old"` : "rm -f"} "$file"; }
${next ? `mv -f "$aside/new" "$file"` : `rm -f "$file"`}
${validating(work)}
undo() { :; }`;
}

/** Steps of this process that edit one file take turns. */
const turns = new Map<string, Promise<unknown>>();

async function inTurn(name: string, work: () => Promise<Done>): Promise<Done> {
  const own = (turns.get(name) ?? Promise.resolve()).then(work, work);
  turns.set(name, own);
  try {
    return await own;
  } finally {
    turns.get(name) === own && turns.delete(name);
  }
}

async function prospectOf(
  work: EditWork,
  trial: Trial,
): Promise<Found & { path: string; next: Content; isRight: boolean }> {
  const path = fill(work.path, trial.variables);
  const found = await readOld(path, work, trial);
  const { old, hasMode } = found;
  const next = edited(old, work, trial);
  return {
    ...found,
    path,
    next,
    isRight: old && next ? hasMode && old.equals(next) : old === next,
  };
}

export async function isEdited(work: EditWork, trial: Trial): Promise<boolean> {
  return (await prospectOf(work, trial)).isRight;
}

export function doEdit(work: EditWork, trial: Trial): Promise<Done> {
  return inTurn(`${trial.place.on} ${fill(work.path, trial.variables)}`, async () => {
    const { path, old, next, isRight, unlinks } = await prospectOf(work, trial);
    if (isRight) {
      return { status: "skipped", note: `"${path}" was right already.` };
    }
    const files = {
      ...trial.files,
      ".cairn-old": () => old ? [old] : [],
      ".cairn-new": () => next ? [next] : [],
    };
    const script = unlinks ? unlinking(path, work) : replacing(path, old, next, work);
    const code = await exitOf(script, { ...trial, files });
    if (code !== 0) {
      const cause = code === EXIT.invalid
        ? "validate= failed"
        : code === EXIT.overtaken
        ? "Something else wrote it meanwhile"
        : "Its folder is missing, or cannot be written";
      throw new ProblemError(`${cause}, so the edit of "${path}" was not kept.`, {
        subject: code === EXIT.invalid ? "validate" : "path",
      });
    }
    return { status: "ok", note: `${next ? old ? "Changed" : "Made" : "Removed"} "${path}".` };
  });
}
