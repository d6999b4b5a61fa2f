/** Python in the sandbox: a new process for every cell, of which some are started ahead of need. */
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { devNull } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { randomId } from "../../../db/catalog.ts";
import { digest } from "../../../db/object-store.ts";
import type { Limits } from "../../sandbox/limits.ts";
import { denoBinary } from "../deno-binary.ts";
import type { Order } from "./child.ts";
import { Child, type Launch, OVERHEAD_BYTES } from "./process.ts";

const beside = (path: string) => fileURLToPath(new URL(path, import.meta.url));

const CHILD = beside("child.ts");
const IMAGES = beside("../../../node_modules/.cache/cairn-python");
/** Each imports only those before it. */
const GUEST_MODULES = ["values", "functions", "display", "pandas", "guest"];
const LEAST_MEMORY_BYTES = 64 * 2 ** 20;

export const guestFile = (name: string) => beside(`../../sandbox/python/cairn_${name}.py`);

const require = createRequire(import.meta.url);

export const pyodideFolder = () => dirname(require.resolve("pyodide/package.json"));

export function launchOf(limits: Limits, script: string, ...words: string[]): Launch {
  const pages = Math.ceil(Math.max(limits.memoryBytes, LEAST_MEMORY_BYTES) / 65_536);
  return {
    command: denoBinary(),
    words: [
      ...["run", "--no-prompt", "--no-config", "--no-lock", "--no-remote", "--no-npm"],
      `--allow-read=${pyodideFolder().replaceAll(",", ",,")}`,
      `--v8-flags=--disallow-code-generation-from-strings,--wasm-max-mem-pages=${pages}`,
      script,
      ...words,
    ],
    // Deno's storage needs no permission, so it is given no folder to keep anything in.
    env: { DENO_DIR: devNull, DENO_NO_UPDATE_CHECK: "1", NO_COLOR: "1", TZ: "UTC" },
    cwd: pyodideFolder(),
  };
}

export class Pyodide {
  private readonly limits: Limits;
  private readonly children = new Set<Child>();
  private readonly spare: Promise<Child>[] = [];
  private image: Promise<Uint8Array> | undefined;
  private isClosed = false;

  constructor(limits: Limits) {
    this.limits = limits;
  }

  /** Starts processes until so many wait for a cell. */
  warm(count: number): void {
    while (this.spare.length < count && !this.isClosed) {
      const starting = this.start();
      starting.catch(() => {});
      this.spare.push(starting);
    }
  }

  async run(
    call: string,
    seed: string,
    wheels: ReadonlyMap<string, Uint8Array>,
    signal: AbortSignal,
  ): Promise<string> {
    const waiting = await this.spare.shift()?.catch(() => undefined);
    const child = waiting && !waiting.hasEnded ? waiting : await this.start();
    const { seconds, memoryBytes } = this.limits;
    const residentBytes = memoryBytes + OVERHEAD_BYTES;
    const order: Order = { seed, seconds, residentBytes, wheels: [...wheels.keys()] };
    [JSON.stringify(order), ...wheels.values(), call].forEach((part) => child.send(part));
    return child.reply(this.limits, signal);
  }

  close(): void {
    this.isClosed = true;
    this.children.forEach((child) => child.stop());
  }

  private launch(mode: "make" | "run", first: string | Uint8Array): Child {
    if (this.isClosed) {
      throw new Error("The host is closing.");
    }
    const child = new Child(launchOf(this.limits, CHILD, mode, pyodideFolder()));
    this.children.add(child);
    child.output().then(() => this.children.delete(child));
    child.send(first);
    return child;
  }

  private async start(): Promise<Child> {
    try {
      const child = this.launch("run", await (this.image ??= this.findImage()));
      await child.stirred;
      if (child.hasEnded) {
        throw new Error(`Python did not start: ${child.complaint}`);
      }
      return child;
    } catch (error) {
      this.image = undefined;
      throw error;
    }
  }

  /** The memory of a Python that has started and has seen no cell. It is kept on disk, if it can be. */
  private async findImage(): Promise<Uint8Array> {
    const sources = JSON.stringify(
      await Promise.all(
        GUEST_MODULES.map(async (
          name,
        ) => [`cairn_${name}`, await readFile(guestFile(name), "utf8")]),
      ),
    );
    const { version } = require("pyodide/package.json");
    const name = digest(version + sources + await readFile(CHILD, "utf8"));
    const kept = await readFile(join(IMAGES, name)).catch(() => undefined);
    if (kept !== undefined) {
      return kept;
    }
    const maker = this.launch("make", sources);
    const image = await maker.output();
    if (image === undefined) {
      throw new Error(`Python did not start: ${maker.complaint}`);
    }
    await keepImage(name, image).catch(() => {});
    return image;
  }
}

async function keepImage(name: string, image: Uint8Array): Promise<void> {
  await mkdir(IMAGES, { recursive: true });
  const aside = join(IMAGES, `${name}.${randomId()}`);
  await writeFile(aside, image, { flush: true });
  await rename(aside, join(IMAGES, name));
  for (const old of (await readdir(IMAGES)).filter((other) => !other.startsWith(name))) {
    await rm(join(IMAGES, old));
  }
}
