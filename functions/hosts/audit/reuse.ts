/** Whether an earlier run of a command stands for this one, and the copying back of its outputs. */
import { Buffer } from "node:buffer";
import { constants, mkdirSync, renameSync, rmdirSync, rmSync, symlinkSync } from "node:fs";
import { open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { piecesOf } from "../../../db/object-store.ts";
import type { Hash } from "../../chain/hash.ts";
import { MAIN } from "../../chain/objects.ts";
import { readObject } from "../../chain/store.ts";
import { codeOf, diskProblem, UNREAD } from "../ledger/contents.ts";
import { filesIn, type Ledger } from "../ledger/ledger.ts";
import type { Inputs } from "./inputs.ts";
import type { Output, Run } from "./runs.ts";
import { quietStat } from "./survey.ts";

/** A sentence about a file, or about the command. */
export type Reason = { readonly path?: string; readonly text: string };

export type Reuse = { readonly lost: readonly Output[]; readonly printed?: Hash };

const PERMISSIONS = 0o777;

/** What it wrote without reading. Such a file is no input, though the command names it. */
export function productsOf({ outputs, inputs }: Run): Map<string, Hash | null> {
  return new Map(
    outputs.filter(({ path }) => !inputs.has(path)).map((one) => [one.path, one.hash]),
  );
}

function firstDifference(now: ReadonlyMap<string, Hash>, then: ReadonlyMap<string, Hash>) {
  return [...then.keys(), ...now.keys()].find((name) => now.get(name) !== then.get(name));
}

async function changeInInputs(run: Run, inputs: Inputs): Promise<Reason | undefined> {
  const products = productsOf(run);
  const paths = inputs.paths(run.outputs.map(({ path }) => path))
    .filter((path) => !products.has(path) || inputs.appendsTo(path));
  const hashes = await inputs.hashes(paths);
  const doubt = inputs.doubt ?? run.doubt;
  const path = firstDifference(hashes, run.inputs);
  const program = firstDifference(await inputs.programs(), run.programs);
  if (doubt !== undefined) {
    return { text: doubt };
  }
  if (inputs.values !== run.values) {
    return { text: "a variable that it names has changed" };
  }
  if (path !== undefined) {
    const text = !hashes.has(path) ? "has gone" : run.inputs.has(path) ? "has changed" : "is new";
    return { path, text };
  }
  return program === undefined ? undefined : { text: `the program ${program} has changed` };
}

/** `needsPrinted`: what it prints is going somewhere other than a terminal. */
export async function reuseOf(
  { contents, objects, names }: Ledger,
  run: Run,
  inputs: Inputs,
  needsPrinted: boolean,
): Promise<Reuse | Reason> {
  if (run.hiddenCode !== undefined) {
    return { text: `part of its pipeline exited with ${run.hiddenCode}` };
  }
  const change = await changeInInputs(run, inputs);
  if (change !== undefined) {
    return change;
  }
  await contents.load([...run.outputs.map(({ path }) => path), ...run.beside.keys()]);
  for (const [path, hash] of run.beside) {
    const stats = quietStat(path, "own");
    if (stats === undefined || (hash !== null && hash !== await contents.written(path, stats))) {
      return { path, text: stats ? "has changed" : "has gone" };
    }
  }
  const result = await readObject(objects, run.result, "result");
  const copies = filesIn(names, result.outputs);
  const lost: Output[] = [];
  for (const output of run.outputs) {
    const { path, hash, mode } = output;
    const stats = quietStat(path, "own");
    if (stats === undefined && hash !== null) {
      if (hash !== UNREAD && !copies.has(path)) {
        return { path, text: "has gone, and was too large to keep" };
      }
      lost.push(output);
    } else if ((stats ? await contents.written(path, stats) : null) !== hash) {
      return { path, text: hash === null ? "is there again" : "has changed" };
    } else if (stats && run.inputs.has(path) && stats.mode !== mode) {
      // The command may have been a chmod.
      return { path, text: "has other permissions" };
    }
  }
  const printed = result.outputs[MAIN];
  return needsPrinted && printed === undefined
    ? { text: "what it printed was not kept" }
    : { lost, printed };
}

/** A copy, never a link, so that editing it cannot harm the store. It appears whole or not at all. */
async function restore({ objects }: Ledger, { path, hash, mode }: Output, attempt: string) {
  const aside = join(dirname(path), `.cairn.${attempt}.part`);
  const type = mode & constants.S_IFMT;
  try {
    mkdirSync(dirname(path), { recursive: true });
    if (type === constants.S_IFDIR || hash === null) {
      mkdirSync(path, { recursive: true, mode: mode & PERMISSIONS | constants.S_IRWXU });
    } else if (type === constants.S_IFLNK) {
      symlinkSync(Buffer.from(await objects.read(hash)).toString(), path);
    } else {
      const file = await open(aside, "wx", 0o600);
      try {
        for await (const piece of piecesOf(objects, hash, await objects.sizeOf(hash))) {
          await file.appendFile(piece);
        }
        await file.chmod(mode & PERMISSIONS);
        await file.close().then(() => renameSync(aside, path));
      } catch (error) {
        await file.close().catch(() => {});
        rmSync(aside, { force: true });
        throw error;
      }
    }
  } catch (error) {
    throw /^E[A-Z]+$/.test(codeOf(error)) ? diskProblem("restore", path, error) : error;
  }
}

/** All or none: if a copy is damaged the command is run, and must not meet half of its own work. */
export async function restoreAll(
  ledger: Ledger,
  lost: readonly Output[],
  attempt: string,
  onStart: (path: string) => void,
): Promise<void> {
  const restored: Output[] = [];
  try {
    for (const output of lost) {
      onStart(output.path);
      await restore(ledger, output, attempt);
      restored.push(output);
    }
  } catch (error) {
    for (const { path, hash } of restored.reverse()) {
      hash === UNREAD ? rmdirSync(path) : rmSync(path);
    }
    throw error;
  }
}
