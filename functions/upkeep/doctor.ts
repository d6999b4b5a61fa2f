/** Checks every stored object against its hash, and the catalog against itself, and repairs. */
import type { Row } from "@libsql/client";
import { commit } from "../../db/catalog.ts";
import { dropObjects } from "../../db/garbage.ts";
import { heldKinds, hold } from "../../db/holdings.ts";
import { lackingHoldings, namedButAbsent, resultsWith } from "../../db/inspection.ts";
import { forgetResultsWith } from "../../db/losses.ts";
import { takingTurns } from "../../db/maintenance.ts";
import { type DamageError, digest } from "../../db/object-store.ts";
import { inParallel } from "../../db/parallel.ts";
import { workflowsHolding } from "../../db/places.ts";
import { recordResult } from "../../db/results.ts";
import { pagesOf } from "../../db/table-pages.ts";
import { counted } from "../chain/counted.ts";
import type { Hash } from "../chain/hash.ts";
import { ProblemError } from "../chain/problem.ts";
import { readObject } from "../chain/store.ts";
import { accountFor } from "../execute/account.ts";
import { harmToBlob } from "./blob-pieces.ts";
import { isRecomputable, recompute } from "./recompute.ts";
import type { Progress, Store } from "./store.ts";

export type Finding = {
  readonly hash: Hash;
  /** `unheld`: a workflow, share or dataset needs it, and the catalog does not say so. */
  readonly state: "missing" | "damaged" | "unheld";
  readonly repaired: boolean;
  /** The titles of the workflows that have it. */
  readonly workflows: readonly string[];
};

export type Examination = { objects: number; bytes: number; findings: Finding[] };

type Harm = DamageError["state"];

const READS_AT_ONCE = 8;

export function examine(
  store: Store,
  { repairs, progress = () => {} }: { readonly repairs: boolean; readonly progress?: Progress },
): Promise<Examination> {
  const { catalog } = store;
  return takingTurns(store, async () => {
    const harmed = new Map<Hash, Harm>();
    let objects = 0;
    let bytes = 0;
    for await (const { rows } of pagesOf(catalog.$client, "objects", Number.MAX_SAFE_INTEGER)) {
      await inParallel(rows, READS_AT_ONCE, async (row) => {
        const harm = await harmTo(store, row);
        if (harm !== undefined) {
          harmed.set(String(row.hash), harm);
        }
        bytes += Number(row.size);
        progress(`Checked ${counted(++objects, "object")}…`);
      });
    }
    for (const hash of await namedButAbsent(catalog)) {
      harmed.set(hash, "missing");
    }

    const findings: Finding[] = [];
    const find = async (hash: Hash, state: Finding["state"], repaired: boolean) => {
      const workflows = (await workflowsHolding(catalog, hash)).map(({ title }) => title);
      findings.push({ hash, state, repaired, workflows });
    };
    for (const { holder, ...reference } of await lackingHoldings(catalog)) {
      const give = () => commit(catalog, [hold(catalog, holder, reference)]);
      await find(reference.hash, "unheld", repairs && await give().then(() => true, () => false));
    }
    const left = repairs ? await repair(store, [...harmed.keys()], progress) : harmed;
    for (const [hash, harm] of harmed) {
      await find(hash, harm, !left.has(hash));
    }
    return { objects, bytes, findings };
  });
}

async function harmTo({ objects }: Store, row: Row | undefined): Promise<Harm | undefined> {
  if (row === undefined) {
    return "missing";
  }
  if (row.bytes !== null) {
    const bytes = row.bytes instanceof ArrayBuffer ? new Uint8Array(row.bytes) : undefined;
    return bytes?.length === row.size && digest(bytes) === row.hash ? undefined : "damaged";
  }
  return await harmToBlob(objects.blobs, String(row.hash), Number(row.size));
}

/** Gives what could not be repaired. One result may need another first, so it goes round. */
async function repair(store: Store, harmed: Hash[], progress: Progress): Promise<Set<Hash>> {
  const { catalog } = store;
  const left = new Set(harmed);
  async function isSound(hash: Hash): Promise<boolean> {
    const sql = "select * from objects where hash = ?";
    const { rows: [row] } = await catalog.$client.execute({ sql, args: [hash] });
    return await harmTo(store, row) === undefined;
  }
  for (let before = Infinity; left.size < before;) {
    before = left.size;
    const tried = new Set<Hash>();
    for (const hash of left) {
      progress(`Repairing ${counted(left.size, "object")}…`);
      for (const maker of await resultsWith(catalog, hash)) {
        if (!tried.has(maker.result) && !await isSound(hash)) {
          tried.add(maker.result);
          await makeAgain(store, maker);
        }
      }
      if (await isSound(hash)) {
        left.delete(hash);
      }
    }
  }
  await forgetResultsWith(catalog, [...left]);
  for (const hash of left) {
    // What no holder has is repaired by letting go of it.
    if ((await dropObjects(catalog, [hash], Number.MAX_SAFE_INTEGER)).length > 0) {
      left.delete(hash);
    }
  }
  return left;
}

async function makeAgain(
  store: Store,
  { result, key, workflow }: Awaited<ReturnType<typeof resultsWith>>[number],
): Promise<void> {
  const { catalog } = store;
  try {
    const action = await readObject(store.objects, key, "action");
    if (isRecomputable(action)) {
      const inputs = await heldKinds(catalog, workflow.id, Object.values(action.inputs));
      const { hash } = await recompute(store, workflow, action, inputs);
      const owner = { account: accountFor(workflow, action), key };
      await commit(catalog, hash === result ? [recordResult(catalog, owner, hash, true)] : []);
    }
  } catch (error) {
    // It stays among the findings.
    if (!(error instanceof ProblemError)) {
      throw error;
    }
  }
}
