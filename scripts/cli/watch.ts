/** Watches files by asking the disk, which also sees one that an editor saves by renaming. */
import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { readWorkflowFile, type WorkflowFile } from "./workflow-file.ts";
import { filesReadBy } from "./workflow-inputs.ts";

/** By path. */
type Stamps = Map<string, string>;

const POLL_MS = 150;

function stampOf(path: string): string {
  try {
    const { size, mtimeMs, ctimeMs, ino } = statSync(path);
    return [size, mtimeMs, ctimeMs, ino].join();
  } catch {
    return "none";
  }
}

/**
 * Reads a workflow, and stamps it, its files and the workflows that it calls. Each is stamped before
 * it is read, so a change during a run starts another.
 */
export async function readAndStamp(name: string, stamps: Stamps): Promise<WorkflowFile> {
  stamps.set(resolve(name), stampOf(name));
  const file = await readWorkflowFile(name);
  for (const read of filesReadBy(file.draft)) {
    const path = resolve(dirname(name), read);
    stamps.set(path, stampOf(path));
  }
  for (const { cell: { command, args } } of file.draft.entries) {
    const called = resolve(dirname(name), String(args.workflow));
    if (command === "call" && called.endsWith(".cairn") && !stamps.has(called)) {
      await readAndStamp(called, stamps);
    }
  }
  return file;
}

/** Waits until the files have changed and have stopped changing, or for the signal. */
export async function untilChanged(stamps: Stamps, signal: AbortSignal): Promise<void> {
  const before = [...stamps.values()].join(" ");
  for (let last = before; !signal.aborted;) {
    await setTimeout(POLL_MS);
    const now = [...stamps.keys()].map(stampOf).join(" ");
    if (now !== before && now === last) {
      return;
    }
    last = now;
  }
}
