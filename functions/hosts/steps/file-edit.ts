/**
 * Edits a file wherever the step runs: one script reads it, the new content is made here, and another
 * script puts that in its place by a rename. That script keeps the old file beside it until the new
 * one is validated, and puts it back however it ends, so also if it is cancelled or Cairn dies.
 */
import { Buffer } from "node:buffer";
import { ProblemError } from "../../chain/problem.ts";
import { fill, fillContent, inJson, onOneLine } from "../../commands/host/filling.ts";
import type { EditWork } from "../../commands/host/requests.ts";
import { editJson } from "./json-edit.ts";
import { editLines } from "./text-edits.ts";
import { type Done, exitOf, findingPath, HopelessError, type Trial } from "./trial.ts";
import { quoted } from "./wrapper.ts";

const LARGEST_BYTES = 16 << 20;
const EXIT = { absent: 90, odd: 91, otherMode: 92, overtaken: 93, invalid: 94 };

/** Nothing stands for a file that is not there. */
type Content = Buffer | undefined;

/** A link stays a link. */
const FOLLOWING = `file=$CAIRN_FILE
if [ -L "$file" ]; then file=$(readlink -f "$file"); fi`;

async function readOld(
  path: string,
  mode: string | undefined,
  trial: Trial,
): Promise<{ old: Content; hasMode: boolean }> {
  const pieces: Buffer[] = [];
  const script = `${findingPath(path)}
${FOLLOWING}
[ -e "$file" ] || exit ${EXIT.absent}
[ -f "$file" ] && [ $(wc -c < "$file") -le ${LARGEST_BYTES} ] || exit ${EXIT.odd}
cat "$file"
${mode ? `[ -n "$(find "$file" -perm ${mode})" ] || exit ${EXIT.otherMode}` : ""}`;
  const code = await exitOf(script, trial, (piece) => pieces.push(piece));
  if (![0, EXIT.absent, EXIT.otherMode].includes(code)) {
    throw new ProblemError(`"${path}" is not a readable file of up to 16 MB.`, { subject: "path" });
  }
  return {
    old: code === EXIT.absent ? undefined : Buffer.concat(pieces),
    hasMode: code !== EXIT.otherMode,
  };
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
  return Buffer.from(editLines(before.toString("latin1"), filled, { ...work, edit }), "latin1");
}

function replacing(path: string, old: Content, next: Content, work: EditWork): string {
  const writing = [
    ...old ? [`cp -p "$file" "$aside/new"`, `chmod u+w "$aside/new"`] : [],
    `cat .cairn-new > "$aside/new"`,
    ...old ? [`[ -n "$(find "$file" -perm -200)" ] || chmod u-w "$aside/new"`] : [],
    ...work.mode ? [`chmod ${work.mode} "$aside/new"`] : [],
    `sync "$aside/new" 2>/dev/null || :`,
  ];
  const validating = `sh -ec ${quoted(work.validate ?? ":")} >&2 &
wait $! || exit ${EXIT.invalid}`;
  return `${findingPath(path)}
${FOLLOWING}
aside=$(mktemp -d "\${file%/*}/.cairn-edit-XXXXXX")
undo() { :; }
trap 'undo && rm -rf "$aside"' EXIT
trap 'exit 1' TERM HUP INT PIPE
${next ? writing.join("\n") : ""}
${old ? `ln "$file" "$aside/old" 2>/dev/null || cp -p "$file" "$aside/old"` : ""}
${old ? `cmp -s .cairn-old "$file"` : `[ ! -e "$file" ]`} || exit ${EXIT.overtaken}
undo() { ${old ? `[ "$aside/old" -ef "$file" ] || mv -f "$aside/old"` : "rm -f"} "$file"; }
${next ? `mv -f "$aside/new" "$file"` : `rm -f "$file"`}
${validating}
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
): Promise<{ path: string; old: Content; next: Content; isRight: boolean }> {
  const path = fill(work.path, trial.variables);
  const { old, hasMode } = await readOld(path, work.mode, trial);
  const next = edited(old, work, trial);
  return { path, old, next, isRight: old && next ? hasMode && old.equals(next) : old === next };
}

export async function isEdited(work: EditWork, trial: Trial): Promise<boolean> {
  return (await prospectOf(work, trial)).isRight;
}

export function doEdit(work: EditWork, trial: Trial): Promise<Done> {
  return inTurn(`${trial.place.on} ${fill(work.path, trial.variables)}`, async () => {
    const { path, old, next, isRight } = await prospectOf(work, trial);
    if (isRight) {
      return { status: "skipped", note: `"${path}" was right already.` };
    }
    const files = {
      ...trial.files,
      ".cairn-old": () => old ? [old] : [],
      ".cairn-new": () => next ? [next] : [],
    };
    const code = await exitOf(replacing(path, old, next, work), { ...trial, files });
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
