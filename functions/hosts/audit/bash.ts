/** Runs one command in Bash, on the user's terminal if there is one. */
import type { Readable } from "node:stream";
import type { Warden } from "../ledger/warden.ts";
import type { Invocation } from "./inputs.ts";

export type Streams = {
  /** `data` is a pipe or a file, `none` gives the command nothing, and `other` is passed on too. */
  readonly stdin: "data" | "none" | "other";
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

export async function runInBash(
  { warden, command, prelude = "", folder, environment, signal, stdin, print }: BashOptions,
): Promise<{ code: number; printed?: Uint8Array[] }> {
  const { child, code } = warden.start(["bash", "-c", "--", prelude + command], {
    cwd: folder,
    env: environment,
    stdio: [stdin === "none" ? "ignore" : "inherit", print ? "pipe" : "inherit", "inherit"],
    signal,
  });
  const printed = print && child.stdout ? await relay(child.stdout, code, print) : undefined;
  return { code: await code, printed };
}
