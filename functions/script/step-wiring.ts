/** What a cell made of steps reads and writes: what its steps need, and do not make themselves. */
import {
  type Cell,
  type Files,
  INPUT,
  isOptional,
  MAIN,
  type Read,
  type Write,
} from "../chain/objects.ts";
import type { Invocation } from "./signature.ts";

/** Where a workflow keeps the files of a revision that it calls. */
export function calledFolder(revision: string): string {
  return `called/${revision.slice(0, 12)}/`;
}

/** Drops the files that were copied for a call, once no cell reads them. */
export function withoutUncalled(files: Files, entries: readonly { cell: Cell }[]): Files {
  const read = new Set(
    entries.flatMap(({ cell }) => cell.reads).flatMap((read) =>
      read.from === "file" ? [read.name] : []
    ),
  );
  const isKept = (name: string) => read.has(name) || !/^called\/[0-9a-f]{12}\//.test(name);
  return Object.fromEntries(Object.entries(files).filter(([name]) => isKept(name)));
}

/**
 * A template sees the names above it, and hands down those that it stores. A procedure keeps its
 * own to itself. A called workflow sees only its own files.
 */
export function wiringOfSteps(
  { command, args }: Invocation,
  steps: readonly Cell[],
  passed: readonly Read[],
): Pick<Cell, "reads" | "writes"> {
  const reads = new Map(passed.map((read) => [read.role, read]));
  const made = new Map<string | undefined, Write>();
  const files = new Set<string>();
  for (const step of steps) {
    for (const read of step.reads) {
      const name = read.from === "current" ? undefined : read.name;
      const isOwn = read.from === "file" ? files.has(read.name) : made.has(name);
      if (isOwn || (command === "call" && read.from !== "file")) {
        continue;
      }
      const known = reads.get(read.role);
      if (known === undefined || isOptional(known)) {
        const isCalled = command === "call" && read.from === "file";
        const folder = calledFolder(String(args.revision));
        reads.set(read.role, isCalled ? { ...read, name: folder + read.name } : read);
      }
    }
    for (const write of step.writes) {
      if (write.file) {
        files.add(write.name ?? "");
      } else if (!write.aside && !(write.optional && write.name === undefined)) {
        made.set(write.name, write);
      }
    }
  }
  if (command !== "call" && !reads.has(INPUT) && !made.has(undefined)) {
    reads.set(INPUT, { role: INPUT, from: "current", optional: true });
  }
  const names = command === "template" ? [...made.keys()].filter((name) => name !== undefined) : [];
  const writes = names.map((name): Write => ({ name, output: `name:${name}` }));
  return { reads: [...reads.values()], writes: [{ output: MAIN }, ...writes] };
}
