/**
 * How `redo-ifchange` and its kin, run by a `.do` file, reach the one Cairn that leads the build.
 *
 * Each is a few lines of shell, since a JavaScript runtime takes a hundred times as long to start.
 * In the warden's folder it writes its words to `PID.call` and its environment to `PID.env`, makes
 * the pipe `PID.reply`, and writes its PID to the pipe `calls`. Cairn answers with an exit code on
 * `PID.reply`, having left what is to be printed in `PID.out` and `PID.err`.
 */
import { Buffer } from "node:buffer";
import {
  closeSync,
  constants,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";
import { type Tool, TOOLS } from "./request.ts";

/** The variables that tell a process which build, and which job of it, it is part of. */
export const BUILD_VARIABLE = "CAIRN_REDO_BUILD";
export const JOB_VARIABLE = "CAIRN_REDO_JOB";

export type Call = {
  readonly job: string;
  readonly tool: Tool;
  readonly folder: string;
  readonly words: readonly string[];
  /** A file of the caller's environment, as its shell's `export -p` prints it. */
  readonly environment: string;
  /** A file of what it was given on stdin, for `redo-stamp`. */
  readonly input: string;
  answer(reply: Reply): void;
};

export type Reply = { readonly code: number; readonly out?: string; readonly err?: string };

export const SCRIPT_MARK = "# Written by cairn redo.";

/** `otherwise` is the command that serves outside a build. */
export function scriptFor(tool: Tool, otherwise: string): string {
  return `#!/bin/sh
${SCRIPT_MARK}
[ -n "$${BUILD_VARIABLE}" ] || ${otherwise}
cairn_call=$${BUILD_VARIABLE}/$$
case "${tool} $1" in "redo-stamp "* | "redo --stamp") command -p cat >"$cairn_call.in" ;; esac
export -p >"$cairn_call.env" && cd -P . &&
  printf '%s\\0' "$${JOB_VARIABLE}" ${tool} "$PWD" "$@" >"$cairn_call.call" &&
  { [ -p "$cairn_call.reply" ] || command -p mkfifo "$cairn_call.reply"; } || exit
exec 3<>"$cairn_call.reply"
echo $$ 1<>"$${BUILD_VARIABLE}/calls" || exit
read -r cairn_code cairn_printed <&3
if [ -n "$cairn_printed" ]; then
  command -p cat "$cairn_call.out"
  command -p cat "$cairn_call.err" >&2
fi
exit "\${cairn_code:-1}"
`;
}

/** Puts the tools in a build's folder, and gives the folder for PATH. */
export function placeTools(folder: string): string {
  const bin = join(folder, "bin");
  mkdirSync(bin);
  const variables = `${BUILD_VARIABLE} and ${JOB_VARIABLE}`;
  const lost = `{ echo "redo: A .do file must hand on the variables ${variables}." >&2; exit 2; }`;
  for (const tool of TOOLS) {
    writeFileSync(join(bin, tool), scriptFor(tool, lost), { mode: 0o755 });
  }
  return bin;
}

export function readCall(build: string, pid: string): Call {
  const at = (ending: string) => join(build, `${pid}.${ending}`);
  const [job, name, folder, ...words] = readFileSync(at("call"), "utf8").split("\0").slice(0, -1);
  const tool = TOOLS.find((known) => known === name) ?? "redo";

  function answer({ code, out = "", err = "" }: Reply): void {
    ["call", "env"].forEach((ending) => rmSync(at(ending), { force: true }));
    const isPrinted = out !== "" || err !== "";
    if (isPrinted) {
      writeFileSync(at("out"), out);
      writeFileSync(at("err"), err);
    }
    // Opened for reading too, it neither waits nor fails if the caller has been killed.
    const pipe = openSync(at("reply"), constants.O_RDWR);
    rmSync(at("reply"));
    writeSync(pipe, Buffer.from(`${code}${isPrinted ? " printed" : ""}\n`));
    closeSync(pipe);
  }
  return { job, tool, folder, words, environment: at("env"), input: at("in"), answer };
}
