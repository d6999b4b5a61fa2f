/** The record of an audited command: an action and a result in the store, found through its rows. */
import { createReadStream, readlinkSync, type Stats } from "node:fs";
import type { Statement } from "../../../db/catalog.ts";
import { type AuditedRun, outputsOf, recordRun } from "../../../db/file-records.ts";
import { ObjectBatch } from "../../../db/object-batch.ts";
import { digest } from "../../../db/object-store.ts";
import type { Hash } from "../../chain/hash.ts";
import { type Action, MAIN } from "../../chain/objects.ts";
import { readObject } from "../../chain/store.ts";
import { diskProblem, hashFile, UNREAD } from "../ledger/contents.ts";
import { filesIn, type FileVersion, type Ledger, rolesOf } from "../ledger/ledger.ts";
import type { Survey } from "./survey.ts";

/** All that it is known to have depended on. Paths are absolute. */
export type Conditions = {
  readonly command: string;
  readonly folder: string;
  readonly inputs: ReadonlyMap<string, Hash>;
  readonly programs: ReadonlyMap<string, Hash>;
  readonly variables: readonly string[];
  readonly values?: Hash;
  /**
   * Files that may be its work, though it was not seen to write them: it cannot be skipped without
   * them. Each has the hash that it must have, or null if it need only exist.
   */
  readonly beside: ReadonlyMap<string, Hash | null>;
  /** Why it may have read more. */
  readonly doubt?: string;
  /** The exit code of a part of its pipeline that failed, though the last part did not. */
  readonly hiddenCode?: number;
};

/** `hash` is null for a file that it removed. */
export type Output = { readonly path: string; readonly hash: Hash | null; readonly mode: number };

export type Run = AuditedRun & Conditions & { readonly outputs: readonly Output[] };

type Arguments = Omit<Conditions, "inputs" | "programs" | "beside"> & {
  readonly programs: Readonly<Record<string, Hash>>;
  readonly beside: readonly (readonly [string, Hash | null])[];
};

export function subjectOf({ names }: Ledger, folder: string, command: string): Hash {
  return digest(JSON.stringify([names.nameOf(folder), command]));
}

function actionFor({ names }: Ledger, conditions: Conditions): Action {
  const { inputs, programs, beside, folder, ...rest } = conditions;
  const args: Arguments = {
    ...rest,
    folder: names.nameOf(folder),
    programs: Object.fromEntries(programs),
    beside: [...beside].map(([path, hash]) => [names.nameOf(path), hash]),
  };
  const roles = rolesOf(names, [...inputs].map(([path, hash]) => ({ path, hash })));
  return { kind: "action", v: 1, command: "audit", version: 1, args, inputs: roles };
}

export async function readRun({ catalog, objects, names }: Ledger, row: AuditedRun): Promise<Run> {
  const action = await readObject(objects, row.attempt.key, "action");
  const args = action.args as Arguments;
  const outputs = await outputsOf(catalog, row.attempt.id);
  return {
    ...row,
    ...args,
    folder: names.pathOf(args.folder),
    inputs: filesIn(names, action.inputs),
    programs: new Map(Object.entries(args.programs)),
    beside: new Map(args.beside.map(([name, hash]) => [names.pathOf(name), hash])),
    outputs: outputs.map((output) => ({ ...output, path: names.pathOf(output.path) })),
  };
}

export type Work = {
  readonly written: Survey;
  readonly removed: Survey;
  /** What it printed, if that is known. */
  readonly printed?: readonly Uint8Array[];
  /** Of a larger file, only the hash is kept. */
  readonly largestCopy: number;
  onStore(path: string): void;
};

async function* piecesIn(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* createReadStream(path, { highWaterMark: 1 << 20 });
  } catch (error) {
    throw diskProblem("read", path, error);
  }
}

/** Stores copies of the outputs, and gives the statements that make the record. */
export async function writeRun(
  ledger: Ledger,
  attempt: string,
  conditions: Conditions,
  { written, removed, printed, largestCopy, onStore }: Work,
): Promise<Statement[]> {
  const { catalog, objects, names } = ledger;
  const batch = new ObjectBatch(objects);
  const copies: FileVersion[] = [];
  async function store(path: string, stats: Stats): Promise<Hash> {
    onStore(path);
    if (stats.isDirectory()) {
      return UNREAD;
    }
    if (stats.isFile() && stats.size > largestCopy) {
      return hashFile(path, stats.size);
    }
    const pieces = stats.isFile() ? piecesIn(path) : [new TextEncoder().encode(readlinkSync(path))];
    const { hash } = await batch.writeFile(pieces);
    copies.push({ path, hash });
    return hash;
  }

  const outputs: Output[] = [...removed].map(([path, { mode }]) => ({ path, hash: null, mode }));
  for (const [path, stats] of written) {
    outputs.push({ path, hash: await store(path, stats), mode: stats.mode });
  }
  const roles = rolesOf(names, copies);
  if (printed !== undefined) {
    roles[MAIN] = (await batch.writeFile(printed)).hash;
  }
  const key = await batch.writeObject(actionFor(ledger, conditions));
  const result = await batch.writeObject({
    kind: "result",
    v: 1,
    key,
    outputs: roles,
    kinds: Object.fromEntries(Object.keys(roles).map((role) => [role, "file"])),
    messages: [],
  });
  const subject = subjectOf(ledger, conditions.folder, conditions.command);
  const rows = outputs.map((output) => ({ ...output, path: names.nameOf(output.path) }));
  return [
    ...await batch.statements(),
    ...recordRun(catalog, { attempt, subject, key, result }, rows),
  ];
}
