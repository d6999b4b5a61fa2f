/** A child process that gives one reply, within a cell's limits. */
import { Buffer } from "node:buffer";
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { readFile } from "node:fs/promises";
import process from "node:process";
import { ProblemError } from "../../chain/problem.ts";
import { excess, type Limits } from "../../sandbox/limits.ts";

export type Launch = {
  readonly command: string;
  readonly words: readonly string[];
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly cwd?: string;
  /** It may start others, which must end with it. */
  readonly leadsGroup?: boolean;
};

/** What a process takes beside the cell's own memory: the runtime and the interpreter. */
export const OVERHEAD_BYTES = 384 * 2 ** 20;

const MEMORY_CHECK_MS = 100;
const LONGEST_COMPLAINT = 2_000;

/** Only Linux tells this without another process. */
async function residentBytes(pid: number | undefined): Promise<number> {
  const status = await readFile(`/proc/${pid}/status`, "utf8").catch(() => "");
  return 1024 * Number(/^VmRSS:\s*(\d+)/m.exec(status)?.[1] ?? 0);
}

export class Child {
  /** Settles when it first writes, or has ended. */
  readonly stirred: Promise<void>;
  hasEnded = false;
  /** The start of what it wrote to stderr. */
  complaint = "";
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly leadsGroup: boolean;
  private readonly ended: Promise<number | null>;
  private readonly pieces: Buffer[] = [];
  private bytes = 0;
  private onOutput = () => {};

  constructor({ command, words, env, cwd, leadsGroup = false }: Launch) {
    this.leadsGroup = leadsGroup && process.platform !== "win32";
    const child = spawn(command, words, { env, cwd, detached: this.leadsGroup });
    this.child = child;
    this.ended = new Promise<number | null>((resolve) => {
      child.on("close", resolve).on("exit", () => this.endGroup()).on("error", (error) => {
        this.complaint = error.message;
        resolve(null);
      });
    }).finally(() => this.hasEnded = true);
    this.stirred = new Promise((resolve) => {
      child.stdout.once("data", () => resolve());
      this.ended.then(() => resolve());
    });
    child.stdin.on("error", () => {});
    child.stdout.on("data", (piece: Buffer) => {
      this.pieces.push(piece);
      this.bytes += piece.length;
      this.onOutput();
    });
    child.stderr.on("data", (piece: Buffer) => {
      this.complaint += this.complaint.length < LONGEST_COMPLAINT ? piece : "";
    });
  }

  /** Sends a part, after its length. */
  send(part: string | Uint8Array): void {
    const bytes = typeof part === "string" ? Buffer.from(part) : part;
    this.child.stdin.write(new Uint8Array(Uint32Array.of(bytes.length).buffer));
    this.child.stdin.write(bytes);
  }

  sendLast(text: string): void {
    this.child.stdin.end(text);
  }

  stop(): void {
    if (!this.hasEnded) {
      this.endGroup();
      this.child.kill("SIGKILL");
    }
  }

  /** All that it wrote, if it ended well. */
  async output(): Promise<Buffer | undefined> {
    return await this.ended === 0 ? Buffer.concat(this.pieces) : undefined;
  }

  /** Waits for a cell's reply, and ends the process at a limit or when the run is cancelled. */
  async reply(limits: Limits, signal: AbortSignal): Promise<string> {
    let cause: unknown;
    const stopFor = (reason: unknown) => {
      cause ??= reason;
      this.stop();
    };
    const onAbort = () => stopFor(signal.reason);
    const timer = setTimeout(() => stopFor(excess("time", limits)), 1000 * limits.seconds);
    const watch = setInterval(async () => {
      if (await residentBytes(this.child.pid) > limits.memoryBytes + OVERHEAD_BYTES) {
        stopFor(excess("memory", limits));
      }
    }, MEMORY_CHECK_MS);
    this.onOutput = () => this.bytes > limits.outputBytes && stopFor(excess("output", limits));
    signal.addEventListener("abort", onAbort);
    if (signal.aborted) {
      onAbort();
    }
    const text = (await this.output())?.toString().trim();
    clearTimeout(timer);
    clearInterval(watch);
    signal.removeEventListener("abort", onAbort);
    if (cause !== undefined || !text) {
      throw cause ?? this.crash(limits);
    }
    return text;
  }

  private crash(limits: Limits): ProblemError {
    if (/out of memory|MemoryError|allocation failed/i.test(this.complaint)) {
      return excess("memory", limits);
    }
    if (/call stack size/i.test(this.complaint)) {
      return excess("depth", limits);
    }
    return /NotCapable/.test(this.complaint)
      ? new ProblemError("A cell has no files, network or processes of the host.")
      : new ProblemError("Python ended before the cell did.", {
        mend: "Look for a call that ends the process, or a package that crashes.",
      });
  }

  private endGroup(): void {
    try {
      if (this.leadsGroup && this.child.pid !== undefined) {
        process.kill(-this.child.pid, "SIGKILL");
      }
    } catch {
      // It had started no others.
    }
  }
}
