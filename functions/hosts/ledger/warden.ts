/**
 * Starts processes, and sees that none outlives Cairn, even if Cairn is killed outright.
 *
 * The warden is a small shell that waits for the end of a pipe from Cairn. Its private folder has a
 * note, `PID.job`, of each process under way and the temporary files that it has. When the pipe
 * ends, the warden ends those processes, removes the files, tells whoever waits on a pipe `*.reply`
 * that the work failed, and removes the folder. Until then it passes on the lines written to the
 * pipe `calls`, by which those processes reach Cairn.
 */
import { type ChildProcess, spawn, type SpawnOptions, spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { ProblemError } from "../../chain/problem.ts";
import { diskProblem } from "./contents.ts";

/** Signals a process's group; or if it leads none, the process and all that descend from it. */
const SIGNAL_ALL = `
signal_all() {
  kill "-$1" "-$2" || kill "-$1" "$2" $(ps -A -o pid= -o ppid= | awk -v root="$2" '
    { parent[$1] = $2 }
    END { for (pid in parent) for (up = parent[pid]; up > 1; up = parent[up]) if (up == root) print pid }')
}`;

const SCRIPT = `${SIGNAL_ALL}
trap '' INT HUP PIPE
cd "$1" && mkfifo calls tokens && exec 3<>calls || exit
echo ready
cat <&3 &
read -r _
kill $!
mv "$1" "$1.ended"
for note in *.job; do
  [ -f "$note" ] || continue
  signal_all TERM "\${note%.job}"
  scraps=$(cat "$note")
  [ -z "$scraps" ] || rm -rf "$scraps".*
done
for reply in *.reply; do
  [ ! -p "$reply" ] || echo 1 1<>"$reply"
done
rm -rf "$1.ended"
`;

const GRACE_MS = 3_000;

export type Ward = {
  readonly child: ChildProcess;
  /** As a shell gives it: 128 and the signal's number, if one ended it. */
  readonly code: Promise<number>;
};

type WardOptions = Pick<SpawnOptions, "cwd" | "env" | "stdio"> & {
  /** The start of the paths of its temporary files, before a dot. */
  readonly scraps?: string;
  /** Its reason names the signal to send. */
  readonly signal: AbortSignal;
};

export function hasTerminal(): boolean {
  try {
    closeSync(openSync("/dev/tty", "r"));
    return true;
  } catch {
    return false;
  }
}

export function exitCodeOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.on("error", (error) => reject(diskProblem("start", child.spawnfile, error)));
    child.on("exit", (code, name) => resolve(code ?? 128 + constants.signals[name ?? "SIGTERM"]));
  });
}

export class Warden {
  readonly folder: string;
  onCall?: (line: string) => void;
  private readonly shell: ChildProcess;
  private readonly ended: Promise<unknown>;
  /**
   * A group of its own lets a process be ended with all that it started, but costs it the terminal,
   * where it may need to ask for a password. There, Ctrl-C reaches them all anyway.
   */
  private readonly isGrouping = !hasTerminal();

  private constructor() {
    try {
      this.folder = mkdtempSync(join(tmpdir(), "cairn-"));
    } catch (error) {
      throw diskProblem("make a folder in", tmpdir(), error);
    }
    this.shell = spawn("/bin/sh", ["-c", SCRIPT, "cairn-warden", this.folder], {
      stdio: ["pipe", "pipe", "ignore"],
      detached: true,
    });
    this.ended = exitCodeOf(this.shell).catch(() => {});
  }

  static open(): Promise<Warden> {
    const warden = new Warden();
    return new Promise((resolve, reject) => {
      let rest = "";
      warden.shell.stdout?.setEncoding("utf8").on("data", (text: string) => {
        const lines = (rest + text).split("\n");
        rest = lines.pop() ?? "";
        lines.forEach((line) => line === "ready" ? resolve(warden) : warden.onCall?.(line));
      });
      warden.ended.then(() => {
        const mend = "Set TMPDIR to a folder that can hold one.";
        reject(new ProblemError(`Cannot make a named pipe in "${warden.folder}".`, { mend }));
      });
    });
  }

  start([program, ...words]: readonly string[], options: WardOptions): Ward {
    const { scraps = "", signal, ...rest } = options;
    const child = spawn(program, words, { ...rest, detached: this.isGrouping });
    const { pid } = child;
    if (pid === undefined) {
      return { child, code: exitCodeOf(child) };
    }
    const note = join(this.folder, `${pid}.job`);
    writeFileSync(note, scraps);
    const send = (name: string) => {
      if (!this.isGrouping) {
        const script = `${SIGNAL_ALL}\nsignal_all ${name.replace("SIG", "")} ${pid}`;
        spawnSync("/bin/sh", ["-c", script], { stdio: "ignore" });
        return;
      }
      try {
        process.kill(-pid, name);
      } catch {
        // It has just ended.
      }
    };
    let grace: ReturnType<typeof setTimeout> | undefined;
    const stop = () => {
      // The terminal has sent it Ctrl-C already, and what it does about that is its own affair.
      if (this.isGrouping || signal.reason !== "SIGINT") {
        send(signal.reason === "SIGINT" ? "SIGINT" : "SIGTERM");
        grace = setTimeout(() => send("SIGKILL"), GRACE_MS);
      }
    };
    signal.aborted ? stop() : signal.addEventListener("abort", stop);
    const code = exitCodeOf(child).finally(() => {
      signal.removeEventListener("abort", stop);
      clearTimeout(grace);
      if (signal.aborted && this.isGrouping) {
        // What a shell starts in the background ignores SIGINT.
        send("SIGTERM");
      }
      rmSync(note, { force: true });
    });
    return { child, code };
  }

  async close(): Promise<void> {
    this.shell.stdin?.end();
    await this.ended;
    this.shell.stdout?.destroy();
  }
}
