import { spawn } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import process from "node:process";
import { text } from "node:stream/consumers";
import { describeProblem, ProblemError } from "../../functions/chain/problem.ts";
import { audit } from "../../functions/hosts/audit/audit.ts";
import { runInBash } from "../../functions/hosts/audit/bash.ts";
import { lineageOf } from "../../functions/hosts/audit/lineage.ts";
import { mannerOf } from "../../functions/hosts/audit/manner.ts";
import { type Environment, rehearse } from "../../functions/hosts/audit/rehearsal.ts";
import { quoted } from "../../functions/hosts/ledger/quoting.ts";
import { exitCodeOf } from "../../functions/hosts/ledger/warden.ts";
import { type Auditing, withAuditing } from "./auditing.ts";
import { DATA_HELP, dataFolderFor, environmentOf, withSignals } from "./file-tools.ts";
import { lineageText } from "./lineage-text.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { clearStatus, print, printable, tell } from "./terminal.ts";

const LINES = `  COMMAND      Run it as "cairn sh" does. cd and variables last from line to line
  !COMMAND     Run it without a record, as ls, rm, git, editors and pagers are run
  >COMMAND     Record even one of those
  why FILE     List the commands that made a file
  exit         Or Ctrl-D`;

/**
 * Bash reads each command, for its editing, history and completion of names, and reads on while the
 * command is unfinished. It takes no more of a pipe than that.
 */
const READER = `
prompt=$1
[ -t 0 ] && HISTSIZE=1000 && history -r "$2"
while IFS= read -e -r -p "$prompt" line || [ -n "$line" ]; do
  entry=$entry$line
  case $entry in *\\\\) ;; *)
    case $(LC_ALL=C "$BASH" -n -c -- "\${entry#[>!]}" 2>&1 </dev/null) in
      *"unexpected end of file"* | *"unexpected EOF"* | *"delimited by end-of-file"*) ;;
      *) ended=yes; break ;;
    esac
  esac
  entry=$entry$'\\n' prompt='> '
done
[ -t 0 ] && [ -n "$entry" ] && history -s -- "$entry" && history -w "$2"
printf %s "$entry"
[ -n "$ended$entry" ]
`;

class Shell {
  private readonly auditing: Auditing;
  private folder = process.cwd();
  private environment: Environment;
  private code = 0;

  constructor(auditing: Auditing, environment: Environment) {
    // Commands that come down a pipe must not be eaten by one of them.
    this.auditing = process.stdin.isTTY ? auditing : { ...auditing, stdin: "none" };
    this.environment = { ...environment, PWD: this.folder };
  }

  /** Gives the last command's exit code. */
  async serve(): Promise<number> {
    for (let isOver = false; !isOver;) {
      isOver = await withSignals(async (signal) => {
        const line = await this.read(signal);
        const isLast = line === undefined || await this.obey(line.trim(), signal).catch((error) => {
          if (!(error instanceof ProblemError)) {
            throw error;
          }
          tell(`cairn: ${describeProblem(error.problem)}`);
          this.code = EXIT.usage;
          return false;
        });
        clearStatus();
        this.code = signal.aborted ? EXIT.interrupted : this.code;
        return signal.aborted ? signal.reason !== "SIGINT" || !process.stdin.isTTY : isLast;
      });
    }
    return this.code;
  }

  /** Nothing at the end of the input, or after a signal. */
  private async read(signal: AbortSignal): Promise<string | undefined> {
    while (!existsSync(this.folder)) {
      this.folder = resolve(this.folder, "..");
    }
    const prompt = `cairn ${printable(basename(this.folder))}> `;
    const history = join(this.auditing.ledger.data, "shell-history");
    const reader = spawn("bash", ["-c", READER, "cairn", prompt, history], {
      cwd: this.folder,
      stdio: ["inherit", "pipe", "inherit"],
    });
    const stop = () => reader.kill();
    signal.addEventListener("abort", stop);
    const [line, code] = await Promise.all([text(reader.stdout), exitCodeOf(reader)]);
    signal.removeEventListener("abort", stop);
    if (code !== 0 && process.stdin.isTTY) {
      tell("");
    }
    // Ctrl-C may end the reader before Cairn hears of it.
    return code === 0 ? line : code === EXIT.interrupted ? "" : undefined;
  }

  /** True if the shell is to end. */
  private async obey(line: string, signal: AbortSignal): Promise<boolean> {
    const { auditing, folder, environment } = this;
    const [isExit, code] = /^exit(?:\s+(\d+))?$/.exec(line) ?? [];
    if (isExit) {
      this.code = code === undefined ? this.code : Number(code) % 256;
    } else if (line === "help") {
      await print(`${LINES}\n`);
    } else if (/^why(?:\s|$)/.test(line)) {
      const [, name, ...more] = rehearse(line, folder, environment).phrases[0]?.words ?? [];
      if (name === undefined || more.length > 0) {
        throw new ProblemError("why takes one file.", { mend: 'For a report, use "cairn why".' });
      }
      await print(lineageText(await lineageOf(auditing.ledger, folder, resolve(folder, name))));
      this.code = EXIT.done;
    } else if (line !== "" && !line.startsWith("#")) {
      await this.run(line, signal);
    }
    return isExit !== undefined;
  }

  private async run(line: string, signal: AbortSignal): Promise<void> {
    const { auditing, folder, environment } = this;
    const command = line.replace(/^[!>]\s*/, "");
    const { isPlain, setsState, inVain } = mannerOf(command, environment);
    if (inVain !== undefined) {
      auditing.tell(`warning: What ${inVain} sets lasts only to the end of its line.`);
    }
    const state = join(auditing.warden.folder, "state");
    const leave = `{ printf '%s\\0' "$(pwd -P)"; command -p env -0; } >${quoted(state)}`;
    const readsCode = command.includes("$?");
    const prelude = (setsState ? `trap ${quoted(leave)} EXIT; set -a; ` : "") +
      (readsCode ? `(exit ${this.code}); ` : "");
    const options = { ...auditing, command, folder, environment, signal, prelude };
    this.code = line.startsWith("!") || (isPlain && !line.startsWith(">"))
      ? (await runInBash(options)).code
      : await audit({ ...options, isForced: setsState || readsCode });
    if (existsSync(state)) {
      const [place, ...entries] = readFileSync(state, "utf8").split("\0").slice(0, -1);
      rmSync(state);
      const pairs = entries.map((entry) => entry.split(/=(.*)/s));
      this.folder = place || folder;
      this.environment = pairs.length === 0 ? environment : {
        ...Object.fromEntries(pairs),
        SHLVL: environment.SHLVL ?? "0",
        PWD: this.folder,
      };
    }
  }
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn shell

Reads commands, from the terminal or a pipe, and records the files that each reads and writes.

${LINES}

  --data DIR   ${DATA_HELP}`,
  options: {},
  operands: [],
  run({ variables, givenData }) {
    const data = dataFolderFor(givenData, variables);
    return withAuditing(data, variables, (auditing) => {
      if (process.stdin.isTTY) {
        tell('Commands are recorded. "help" says more, and Ctrl-D ends this.');
      }
      // So a `cairn` that is run here finds the same records, after any `cd`.
      return new Shell(auditing, { ...environmentOf(variables), CAIRN_DATA: data }).serve();
    });
  },
});
