/** One try at a step's work, and what every sort of work is handed for it. */
import type { Buffer } from "node:buffer";
import { ProblemError } from "../../chain/problem.ts";
import type { StepAnswer } from "../../commands/host/requests.ts";
import { type Ended, type Pieces, runScript, type Script } from "./script.ts";
import { quoted } from "./wrapper.ts";

export type Trial = Omit<Script, "language" | "code" | "outputs"> & {
  /** Where a relative path starts on this host. */
  readonly folder: string;
  /** Adds a line to the log as it is shown, and keeps nothing. */
  show(line: string): void;
  /** Stores an output of a step that has succeeded. */
  keep(name: string, pieces: () => Pieces): Promise<void>;
};

export type Done = { readonly status: StepAnswer["status"]; readonly note?: string };

/** No further try could go otherwise. */
export class HopelessError extends ProblemError {}

export function exitCodeOf({ code }: Ended, { place: { on, as } }: Trial): number {
  if (code !== undefined) {
    return code;
  }
  const where = [...on ? [`on ${on}`] : [], ...as ? [`as ${as}`] : []].join(" ");
  const ways = [...on ? ["ssh"] : [], ...as ? ["sudo"] : []].join(" and ");
  throw where === ""
    ? new ProblemError("The step was ended by a signal.")
    : new ProblemError(`The step could not be run ${where}, or was cut off.`, {
      mend: `${ways} must work without asking anything.`,
    });
}

/** Runs a shell command where the step runs, and gives its exit code. */
export function exitOf(
  code: string,
  trial: Trial,
  stdout: (piece: Buffer) => void = trial.stderr,
): Promise<number> {
  return runScript(
    { ...trial, language: "sh", code, stdout },
    (ended) => Promise.resolve(exitCodeOf(ended, trial)),
  );
}

/** Shell code that sets `$CAIRN_FILE` to a path, made absolute. */
export function findingPath(path: string): string {
  const [, home, rest = path] = /^(~\/)?(.*)$/s.exec(path) ?? [];
  const start = home ? '"$HOME"/' : rest.startsWith("/") ? "" : '"$CAIRN_FOLDER"/';
  return `export CAIRN_FILE=${start}${quoted(rest)}`;
}
