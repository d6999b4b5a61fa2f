/**
 * How many `.do` files may work at once, by GNU make's jobserver protocol: a pipe holds a byte for
 * each job that may run besides the first. A job that waits for other targets gives its slot up.
 * The first slot is never in the pipe, so the build goes on whoever else holds the bytes.
 */
import {
  closeSync,
  constants,
  openSync,
  readFileSync,
  readlinkSync,
  readSync,
  writeSync,
} from "node:fs";
import { availableParallelism } from "node:os";
import process from "node:process";
import { statOf } from "../ledger/contents.ts";

const POLL_MS = 15;
const TOKEN = "+".charCodeAt(0);
const JOBSERVER = /--jobserver-(?:auth|fds)=(?:fifo:(\S+)|(\d+),(\d+))/g;

/** The descriptors on which a `.do` file has the pipe. A POSIX shell can name none above 9. */
export const TOKEN_DESCRIPTORS = [7, 8] as const;

/** The jobserver that make's flags name: `closed` if it is out of reach. */
export function inheritedJobserver(
  flags: string,
): { pipe: string; jobs: number } | "closed" | undefined {
  const [match, fifo, read, write] = [...flags.matchAll(JOBSERVER)].at(-1) ?? [];
  if (match === undefined) {
    return undefined;
  }
  const pipe = fifo ?? pipeOfAncestor(read, write);
  const jobs = Number(/(?:^|\s)-j(\d+)/.exec(flags)?.[1] ?? availableParallelism());
  return pipe !== undefined && statOf(pipe)?.isFIFO() ? { pipe, jobs } : "closed";
}

/**
 * A launcher between make and Cairn closes the descriptors, and may use their numbers itself. So
 * they are taken, through Linux's /proc, from a process that is make or that inherited them.
 */
function pipeOfAncestor(read: string, write: string): string | undefined {
  function linkOf(pid: number, descriptor: string): string | undefined {
    try {
      return readlinkSync(`/proc/${pid}/fd/${descriptor}`);
    } catch {
      return undefined;
    }
  }
  try {
    for (let pid = process.pid; pid > 0;) {
      const status = readFileSync(`/proc/${pid}/status`, "utf8");
      const parent = Number(/^PPid:\s*(\d+)/m.exec(status)?.[1]);
      const link = linkOf(pid, read);
      const isShared = /^Name:.*make/.test(status) || link === linkOf(parent, read);
      if (link !== undefined && link === linkOf(pid, write) && isShared) {
        return `/proc/${pid}/fd/${read}`;
      }
      pid = parent;
    }
  } catch {
    // There is no /proc.
  }
}

export class Slots {
  /** Infinity for no limit. */
  readonly jobs: number;
  readonly pipe?: string;
  private readonly descriptor?: number;
  /** Make wants the same bytes back. */
  private readonly tokens: number[] = [];
  private readonly waiting: (() => void)[] = [];
  private used = 0;
  private poll?: ReturnType<typeof setTimeout>;

  /** Without a pipe, there is one slot or no limit. A new pipe is filled here. */
  constructor(jobs: number, pipe?: { readonly path: string; readonly isNew: boolean }) {
    this.jobs = jobs;
    this.pipe = pipe?.path;
    if (pipe !== undefined) {
      this.descriptor = openSync(pipe.path, constants.O_RDWR | constants.O_NONBLOCK);
      if (pipe.isNew) {
        writeSync(this.descriptor, new Uint8Array(jobs - 1).fill(TOKEN));
      }
    }
  }

  /** Make's flags for a `.do` file, so that a make within it shares these slots. */
  flagsFrom(flags: string): string {
    const [, options = "", variables] = /^(.*?)((?:^|\s)-- .*|)$/s.exec(flags) ?? [];
    const others = options.replace(JOBSERVER, "").replace(/(?:^|\s)-j\d*(?=\s|$)/g, "").trimEnd();
    if (this.pipe === undefined) {
      return flags.search(JOBSERVER) === -1 ? flags : `${others} ${variables}`.trimEnd();
    }
    const shared = ` -j${this.jobs} --jobserver-auth=${TOKEN_DESCRIPTORS.join()}`;
    return `${others}${shared} ${variables}`.trimEnd();
  }

  /** A job that has begun goes before one that has not, so that few are under way. */
  take(turn: "first" | "last"): Promise<void> {
    return new Promise((resolve) => {
      turn === "first" ? this.waiting.unshift(resolve) : this.waiting.push(resolve);
      this.settle();
    });
  }

  give(): void {
    this.used--;
    this.settle();
  }

  close(): void {
    clearTimeout(this.poll);
    if (this.descriptor !== undefined) {
      this.returnTokens(0);
      closeSync(this.descriptor);
    }
  }

  private settle(): void {
    clearTimeout(this.poll);
    while (this.waiting.length > 0 && this.hasRoom()) {
      this.used++;
      this.waiting.shift()?.();
    }
    this.returnTokens(Math.max(0, this.used - 1));
    if (this.waiting.length > 0 && this.descriptor !== undefined) {
      // A read that blocks could not be taken back when a slot of our own comes free.
      this.poll = setTimeout(() => this.settle(), POLL_MS);
    }
  }

  private hasRoom(): boolean {
    if (this.descriptor === undefined) {
      return this.used < this.jobs;
    }
    if (this.used > this.tokens.length) {
      const byte = new Uint8Array(1);
      try {
        this.tokens.push(...byte.subarray(0, readSync(this.descriptor, byte, 0, 1, null)));
      } catch {
        // The pipe is empty.
      }
    }
    return this.used <= this.tokens.length;
  }

  private returnTokens(kept: number): void {
    if (this.descriptor !== undefined && this.tokens.length > kept) {
      writeSync(this.descriptor, Uint8Array.from(this.tokens.splice(kept)));
    }
  }
}
