import { statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

const POLL_MS = 150;

/** Changes with any of these files. Asking the disk sees a file that an editor saves by renaming. */
export function stampOf(paths: readonly string[]): string {
  return paths.map((path) => {
    try {
      const { size, mtimeMs, ctimeMs, ino } = statSync(path);
      return [size, mtimeMs, ctimeMs, ino].join();
    } catch {
      return "none";
    }
  }).join(" ");
}

/** Waits until the files differ from a stamp and have stopped changing, or for the signal. */
export async function untilChanged(
  paths: readonly string[],
  stamp: string,
  signal: AbortSignal,
): Promise<void> {
  for (let last = stamp; !signal.aborted;) {
    await setTimeout(POLL_MS);
    const now = stampOf(paths);
    if (now !== stamp && now === last) {
      return;
    }
    last = now;
  }
}
