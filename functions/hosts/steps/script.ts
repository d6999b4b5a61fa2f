/** Runs one script in a fresh folder, inside the program of `wrapper.ts`. */
import { Buffer } from "node:buffer";
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { appendFileSync, createReadStream } from "node:fs";
import { mkdir, mkdtemp, open, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { ProblemError } from "../../chain/problem.ts";
import type { ScriptWork } from "../../commands/host/requests.ts";
import { readMarked } from "./marked-stream.ts";
import { commandLineFor, isElsewhere, type Place } from "./place.ts";
import { GRACE_SECONDS, lineOfVariables, wrapperOf } from "./wrapper.ts";

export type Pieces = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export type Script = Pick<ScriptWork, "language" | "code" | "outputs"> & {
  readonly place: Place;
  /** What the first process on this host starts with. */
  readonly environment: Readonly<Record<string, string>>;
  readonly variables: Readonly<Record<string, string>>;
  readonly files: Readonly<Record<string, () => Pieces>>;
  readonly signal: AbortSignal;
  stdout(piece: Buffer): void;
  stderr(piece: Buffer): void;
};

export type Ended = {
  /** Nothing if the script was not reached, or the way to it broke. */
  readonly code?: number;
  /** The outputs that it wrote. They can be read until `take` returns. */
  readonly outputs: ReadonlyMap<string, () => Pieces>;
};

const INTERPRETERS: Readonly<Record<Script["language"], string>> = {
  sh: "sh -e ../script",
  bash: "bash -e -o pipefail ../script",
  r: "Rscript ../script",
};

/** Room for a line with an exit code or a size. */
const LONGEST_NUMBER = 32;

async function stage(
  folder: string,
  { code, files }: Script,
): Promise<{ path: string; size: number }[]> {
  await mkdir(join(folder, "work"));
  const staged = [];
  const all = Object.entries(files).map(([name, open]) => [`work/${name}`, open] as const);
  for (const [path, pieces] of [["script", () => [Buffer.from(`${code}\n`)]] as const, ...all]) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    // A stored file has no mode, and may be a program.
    const file = await open(join(folder, path), "w", 0o755);
    try {
      for await (const piece of pieces()) {
        await file.appendFile(piece);
      }
      staged.push({ path, size: (await file.stat()).size });
    } finally {
      await file.close();
    }
  }
  return staged;
}

/** Reads what the wrapper sent after the first mark. */
async function endingIn(folder: string, { outputs = [], place }: Script): Promise<Ended> {
  const path = join(folder, "ending");
  const file = await open(path);
  let offset = 0;
  const readNumber = async () => {
    const { buffer } = await file.read(Buffer.alloc(LONGEST_NUMBER), 0, LONGEST_NUMBER, offset);
    const [line = ""] = /^ *-?\d+\n/.exec(buffer.toString("latin1")) ?? [];
    offset += line.length;
    return parseInt(line);
  };
  try {
    const code = await readNumber();
    const found = new Map<string, () => Pieces>();
    for (const name of code === 0 ? outputs : []) {
      const own = join(folder, "work", name);
      if (isElsewhere(place)) {
        const size = await readNumber();
        const range = { start: offset, end: offset + size - 1 };
        offset += Math.max(0, size);
        size >= 0 && found.set(name, () => size === 0 ? [] : createReadStream(path, range));
      } else if (await stat(own).then((one) => one.isFile(), () => false)) {
        found.set(name, () => createReadStream(own, { highWaterMark: 1 << 20 }));
      }
    }
    if (isElsewhere(place) && outputs.length > 0 && offset !== (await file.stat()).size) {
      throw new ProblemError(
        "Something still wrote to stdout or to an output after the script ended.",
      );
    }
    return { code, outputs: found };
  } finally {
    await file.close();
  }
}

function within(seconds: number, work: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 1000 * seconds);
    work.then(resolve).finally(() => clearTimeout(timer));
  });
}

/** Cuts the lifeline, gives the processes their time to end, and then ends what is left here. */
async function stop(
  child: ChildProcessWithoutNullStreams,
  closed: Promise<unknown>,
): Promise<void> {
  child.stdin.destroy();
  await within(GRACE_SECONDS + 1, closed);
  try {
    child.pid !== undefined && process.kill(-child.pid, "SIGKILL");
  } catch {
    // Nothing was left.
  }
}

async function send(
  child: ChildProcessWithoutNullStreams,
  pieces: AsyncIterable<Uint8Array | string>,
): Promise<void> {
  for await (const piece of pieces) {
    if (await new Promise((resolve) => child.stdin.write(piece, resolve))) {
      return;
    }
  }
}

async function runIn<Value>(
  folder: string,
  script: Script,
  take: (ended: Ended) => Promise<Value>,
): Promise<Value> {
  const { place, signal, outputs = [] } = script;
  const files = await stage(folder, script);
  await writeFile(join(folder, "ending"), "");
  const mark = `@${randomUUID()}@`;
  const interpreter = INTERPRETERS[script.language];
  const own = isElsewhere(place) ? undefined : folder;
  const [command, ...words] = commandLineFor(
    place,
    wrapperOf({ interpreter, mark, folder: own, files, outputs }),
  );
  signal.throwIfAborted();
  const child = spawn(command, words, { env: script.environment, cwd: "/", detached: true });
  const { promise: broken, reject } = Promise.withResolvers<never>();
  const onAbort = () => reject(signal.reason);
  signal.addEventListener("abort", onAbort);
  const closed = new Promise((resolve) => child.on("close", resolve).on("error", resolve));
  const exited = new Promise((resolve) => child.on("exit", resolve).on("error", resolve));
  child.on("error", () => reject(new ProblemError(`This host cannot start ${command}.`)));
  broken.catch(() => {});
  async function* input() {
    yield lineOfVariables(script.variables);
    for (const { path } of own === undefined ? files : []) {
      yield* createReadStream(join(folder, path));
    }
  }
  let isWhole = false;
  try {
    child.stdin.on("error", () => {});
    send(child, input()).catch(reject);
    const keep = (piece: Buffer) => appendFileSync(join(folder, "ending"), piece);
    const reading = Promise.all([
      readMarked(child.stdout, mark, [script.stdout, keep]),
      readMarked(child.stderr, mark, [script.stderr]),
    ]);
    [isWhole] = await Promise.race([reading, broken]);
    return await take(isWhole ? await endingIn(folder, script) : { outputs: new Map() });
  } finally {
    signal.removeEventListener("abort", onAbort);
    if (isWhole) {
      // What it left in the background goes on; ssh would wait for that.
      child.stdin.end("done\n");
      await within(GRACE_SECONDS, exited);
      child.kill();
    } else if (child.pid !== undefined) {
      await stop(child, closed);
    }
    child.stdout?.destroy();
    child.stderr?.destroy();
  }
}

export async function runScript<Value>(
  script: Script,
  take: (ended: Ended) => Promise<Value>,
): Promise<Value> {
  if (process.platform === "win32") {
    throw new ProblemError("Host steps need a POSIX shell.", { mend: "On Windows, use WSL." });
  }
  const folder = await mkdtemp(join(tmpdir(), "cairn-step-"));
  try {
    return await runIn(folder, script, take);
  } finally {
    // A script may leave what cannot be removed, which is no reason to fail it.
    await rm(folder, { recursive: true, force: true }).catch(() => {});
  }
}
