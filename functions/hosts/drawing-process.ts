/**
 * Draws charts in another process, one at a time. A few lines of Vega-Lite can ask for any amount
 * of time or memory, and a thread that runs out of memory would take the server with it.
 */
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import process from "node:process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { type Problem, ProblemError } from "../chain/problem.ts";
import type { Draw } from "../drawing/svg.ts";
import type { Drawing } from "../drawing/view.ts";

const ENTRY = fileURLToPath(new URL("./draughtsman.ts", import.meta.url));
const DENO_WORDS = ["run", "--allow-read", "--allow-env", "--v8-flags=--max-old-space-size=512"];

/** It ends when it has had nothing to draw for this long, and when the server does. */
const IDLE_MS = 600_000;

/** A chart that was stopped is refused for this long, or its visitors would hold up all others. */
const REFUSED_MS = 600_000;

type Answer = { readonly svg: string } | { readonly problem: Problem };

type Draughtsman = { ask(drawing: Drawing): Promise<Answer | undefined>; end(): void };

async function start(): Promise<Draughtsman> {
  const words = "Bun" in globalThis ? [ENTRY] : [...DENO_WORDS, ENTRY];
  const child = spawn(process.execPath, words, { stdio: ["pipe", "pipe", "ignore"] });
  // Either fault shows as the end of its answers.
  child.on("error", () => child.stdout.destroy());
  child.stdin.on("error", () => {});
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  if ((await lines.next()).done) {
    throw new Error(`The process that draws charts did not start: ${ENTRY}`);
  }
  return {
    async ask(drawing) {
      child.stdin.write(`${JSON.stringify(drawing)}\n`);
      const { value } = await lines.next();
      return value?.endsWith("}") ? JSON.parse(value) : undefined;
    },
    end: () => child.kill("SIGKILL"),
  };
}

function tooMuch(): ProblemError {
  return new ProblemError("This chart takes too much time or memory to draw.", {
    mend: "Give it fewer rows or marks.",
  });
}

export function drawingProcess(limitMs = 20_000): Draw {
  let current: Draughtsman | undefined;
  const stopped = new Set<string>();
  let idle: ReturnType<typeof setTimeout> | undefined;
  let queue: Promise<unknown> = Promise.resolve();

  function end(): void {
    current?.end();
    current = undefined;
  }

  async function drawNext(drawing: Drawing): Promise<string> {
    const { spec, rows } = drawing;
    const name = createHash("sha256").update(JSON.stringify([spec, rows])).digest("hex");
    if (stopped.has(name)) {
      throw tooMuch();
    }
    clearTimeout(idle);
    current ??= await start();
    const deadline = setTimeout(end, limitMs);
    const answer = await current.ask(drawing).finally(() => clearTimeout(deadline));
    if (answer === undefined) {
      end();
      stopped.add(name);
      setTimeout(() => stopped.delete(name), REFUSED_MS);
      throw tooMuch();
    }
    idle = setTimeout(end, IDLE_MS);
    if ("problem" in answer) {
      throw new ProblemError(answer.problem.message, answer.problem);
    }
    return answer.svg;
  }

  return (drawing) => {
    const drawn = queue.then(() => drawNext(drawing));
    queue = drawn.catch(() => {});
    return drawn;
  };
}
