/** Runs one command in Bash, on the user's terminal if there is one. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { quoted } from "../ledger/quoting.ts";
import type { Warden } from "../ledger/warden.ts";
import type { Invocation } from "./inputs.ts";

export type Streams = {
  /** `data` is a pipe or a file, and `none` gives the command nothing. The others are passed on too. */
  readonly stdin: "data" | "terminal" | "socket" | "none" | "other";
  /** Takes its stdout. Without it, the command has Cairn's own, and what it prints is not known. */
  print?(piece: Uint8Array): Promise<void>;
};

export type BashOptions = Invocation & Streams & {
  readonly warden: Warden;
  readonly signal: AbortSignal;
  /** Shell to run first, which is no part of the command. */
  readonly prelude?: string;
};

const MOST_PRINTED_BYTES = 16 << 20;
/** What the command leaves running may keep its stdout open for ever. */
const QUIET_MS = 250;
/** By SIGPIPE, as when `head` has had enough. */
const CUT_SHORT = 141;

/** Passes a stream on until it ends, or falls quiet after the process has. Nothing if it is long. */
async function relay(
  stream: Readable,
  ended: Promise<unknown>,
  print: (piece: Uint8Array) => Promise<void>,
): Promise<Uint8Array[] | undefined> {
  const kept: Uint8Array[] = [];
  let size = 0;
  let hasEnded = false;
  let isPrinting = false;
  let wasCut = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  function awaitQuiet(): void {
    clearTimeout(timer);
    if (hasEnded && !isPrinting && !stream.destroyed) {
      timer = setTimeout(() => {
        wasCut = true;
        stream.destroy();
      }, QUIET_MS);
    }
  }
  ended.catch(() => {}).then(() => {
    hasEnded = true;
    awaitQuiet();
  });
  try {
    for await (const piece of stream) {
      isPrinting = true;
      awaitQuiet();
      size += piece.length;
      kept.push(...size > MOST_PRINTED_BYTES ? [] : [piece]);
      await print(piece);
      isPrinting = false;
      awaitQuiet();
    }
  } catch (error) {
    if (!wasCut) {
      throw error;
    }
  } finally {
    clearTimeout(timer);
  }
  return size > MOST_PRINTED_BYTES ? undefined : kept;
}

/** A pipeline's exit code is its last part's. `hiddenCode` is an earlier part's, if one failed. */
export async function runInBash(
  { warden, command, prelude = "", folder, environment, signal, stdin, print }: BashOptions,
): Promise<{ code: number; hiddenCode?: number; printed?: Uint8Array[] }> {
  const codes = join(warden.folder, "codes");
  const noting = `{ echo "\${PIPESTATUS[@]}" >|${quoted(codes)}; } 2>/dev/null`;
  const watching = command.includes("|") ? `trap ${quoted(noting)} EXIT; ` : "";
  writeFileSync(codes, "");
  const { child, code: ended } = warden.start(["bash", "-c", "--", watching + prelude + command], {
    cwd: folder,
    env: environment,
    stdio: [stdin === "none" ? "ignore" : "inherit", print ? "pipe" : "inherit", "inherit"],
    signal,
  });
  const printed = print && child.stdout ? await relay(child.stdout, ended, print) : undefined;
  const code = await ended;
  const hiddenCode = readFileSync(codes, "utf8").split(" ").slice(0, -1).map(Number)
    .find((one) => one !== 0 && one !== CUT_SHORT);
  return { code, hiddenCode, printed };
}
