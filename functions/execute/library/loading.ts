/** Reads a file that is sent straight to the library, as `load` reads one in a workflow. */
import type { ObjectBatch } from "../../../db/object-batch.ts";
import { type Hash, hashObject } from "../../chain/hash.ts";
import { type Action, type Cell, MAIN, type Message } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Artifact } from "../../chain/states.ts";
import { load } from "../../commands/data/load.ts";
import { SIGNATURES } from "../../commands/signatures.ts";
import { parseCell } from "../../script/parse.ts";
import { quote } from "../../script/scanner.ts";
import type { Storage } from "../runner.ts";
import type { Services } from "../services.ts";

/** `options` are those of `load`, as they are typed. */
export function loadCell(fileName: string, options: string): Cell {
  const cell = parseCell(`${load.name} ${quote(fileName)} ${options}`.trimEnd(), SIGNATURES);
  if (cell.command !== load.name || cell.reads.length !== 1 || cell.reads[0].from !== "file") {
    throw new ProblemError("The file's name must be a plain name, and the options those of load.");
  }
  return cell;
}

export async function loadFile(
  { runner, objects }: Services,
  batch: ObjectBatch,
  { command, args, reads: [{ role }] }: Cell,
  file: Hash,
): Promise<{ artifact: Artifact; messages: readonly Message[] }> {
  const inputs = { [role]: file };
  const action: Action = { kind: "action", v: 1, command, version: load.version, args, inputs };
  const storage: Storage = {
    read: (hash, size) => batch.read(hash, size),
    writeBytes: (bytes) => batch.writeBytes(bytes),
    writeObject: (object) => batch.writeObject(object),
    ask: (name) => Promise.reject(new ProblemError(`An upload cannot ask for ${name}.`)),
    sizeOf: (hash) => objects.sizeOf(hash),
    readRange: (hash, size, range) => objects.readRange(hash, size, range),
  };
  const task = { action, key: hashObject(action), kinds: { [role]: "file" } } as const;
  const { signal } = new AbortController();
  try {
    const { outputs, kinds, messages } = await runner({ task, storage, signal, progress() {} });
    return { artifact: { hash: outputs[MAIN], kind: kinds[MAIN] }, messages };
  } catch (error) {
    await batch.abandon();
    throw error;
  }
}
