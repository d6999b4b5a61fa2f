/** One run of a `.do` file. */
import { accessSync, constants, readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { JOB_VARIABLE } from "./calls.ts";
import type { Declarations } from "./declarations.ts";
import { argumentsFor, type Candidate } from "./do-files.ts";
import type { Output } from "./output.ts";
import { TOKEN_DESCRIPTORS } from "./slots.ts";
import type { Workshop } from "./workshop.ts";

/** Who wants a target, and what its build inherits from them. */
export type Asker = {
  /** Nothing for the user. */
  readonly target?: string;
  readonly depth: number;
  /** A file of their environment; see `calls.ts`. */
  readonly environment?: string;
  readonly keepsGoing: boolean;
  readonly tracing?: "named" | "all";
};

/** It takes on the asker's environment, and notes it, so that a change to it can be told. */
const PRELUDE = `
[ -z "$1" ] || command . "$1"
case :$PATH: in *:"$2":*) ;; *) PATH=$2:$PATH ;; esac
export PATH ${JOB_VARIABLE}="$3"
export -p >"$4"
[ -z "$5" ] || exec ${TOKEN_DESCRIPTORS[0]}<>"$5" ${TOKEN_DESCRIPTORS[1]}>"$5"
cd "$6" && exec >"$7" && shift 7 && exec "$@"
`;

/** What a `.do` file leaves running may keep its stderr open for ever. */
const DRAIN_MS = 250;

/** On some disks every file is executable. Text without `#!` would then run, but without `-e`. */
function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    const content = readFileSync(path, "latin1");
    return content.startsWith("#!") || content.includes("\0");
  } catch {
    return false;
  }
}

export class Job {
  readonly target: string;
  readonly asker: Asker;
  readonly declarations: Declarations;
  /** A file of the environment that it began with. */
  readonly environment: string;
  /** The calls that it has made, and that have yet to be answered. */
  readonly calls = new Set<Promise<void>>();
  private readonly id: string;
  private readonly workshop: Workshop;
  private waits = 0;
  private hasSlot = false;
  private hasEnded = false;

  constructor(
    workshop: Workshop,
    { id, target, asker, declarations }: Pick<Job, "target" | "asker" | "declarations"> & {
      readonly id: string;
    },
  ) {
    this.workshop = workshop;
    this.id = id;
    this.target = target;
    this.asker = asker;
    this.declarations = declarations;
    this.environment = join(workshop.warden.folder, `${id}.start`);
  }

  /** Gives the exit code. `onStart` gives what is to take its stderr. */
  async run(
    rule: Candidate,
    output: Output,
    signal: AbortSignal,
    onStart: (pid?: number) => (piece: Uint8Array) => void,
  ): Promise<number> {
    const { warden, slots, bin, environment } = this.workshop;
    const folder = dirname(rule.path);
    const shell = isProgram(rule.path) ? [] : ["/bin/sh", this.asker.tracing ? "-ex" : "-e"];
    const command = [
      ...shell,
      `./${basename(rule.path)}`,
      ...argumentsFor(this.target, rule),
      relative(folder, output.named),
    ];
    const inherited = this.asker.environment ?? "";
    const settings = [inherited, bin, this.id, this.environment, slots.pipe ?? "", folder];
    try {
      await this.takeSlot("last");
      signal.throwIfAborted();
      const words = ["/bin/sh", "-c", PRELUDE, "redo", ...settings, output.printed, ...command];
      const { child, code } = warden.start(words, {
        env: inherited === "" ? environment : {},
        stdio: ["ignore", "ignore", "pipe"],
        scraps: output.scraps,
        signal,
      });
      child.stderr?.on("data", onStart(child.pid));
      const drained = Promise.withResolvers<void>();
      child.stderr?.on("close", drained.resolve);
      await code;
      const timer = setTimeout(drained.resolve, DRAIN_MS);
      await drained.promise;
      clearTimeout(timer);
      child.stderr?.destroy();
      return await code;
    } finally {
      this.hasEnded = true;
      this.giveSlot();
      while (this.calls.size > 0) {
        await Promise.all(this.calls);
      }
    }
  }

  /** Lends its slot to the work that it waits for. */
  async waitFor<Value>(work: () => Promise<Value>): Promise<Value> {
    this.waits++;
    this.giveSlot();
    try {
      return await work();
    } finally {
      if (--this.waits === 0 && !this.hasEnded) {
        await this.takeSlot("first");
      }
    }
  }

  private async takeSlot(turn: "first" | "last"): Promise<void> {
    const { slots } = this.workshop;
    await slots.take(turn);
    // Another of its processes may have begun to wait meanwhile.
    if (this.hasSlot || this.waits > 0 || this.hasEnded) {
      slots.give();
    } else {
      this.hasSlot = true;
    }
  }

  private giveSlot(): void {
    if (this.hasSlot) {
      this.hasSlot = false;
      this.workshop.slots.give();
    }
  }
}
