/** Makes an archive a new workflow, or moves a workflow's branches to it. */
import type { User } from "../../db/accounts.ts";
import { commit, randomId, type Statement } from "../../db/catalog.ts";
import { replaceClaims } from "../../db/claims.ts";
import { hold } from "../../db/holdings.ts";
import type { ObjectStore } from "../../db/object-store.ts";
import { recordResult } from "../../db/results.ts";
import { branches as branchTable } from "../../db/schema.ts";
import {
  type Branch,
  createBranch,
  FIRST_BRANCH,
  insertWorkflow,
  moveHead,
  readBranch,
  type Workflow,
} from "../../db/workflows.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import { ProblemError } from "../chain/problem.ts";
import { readObject } from "../chain/store.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { accountFor } from "../execute/account.ts";
import { isRepeatable } from "../execute/action.ts";
import { beforeRereading, rereadRevision } from "../execute/rereading.ts";
import { newWorkflow } from "../execute/revisions.ts";
import type { Services } from "../execute/services.ts";
import { openSnapshot } from "../execute/snapshot-states.ts";
import { updateFollowers } from "../execute/snapshots.ts";
import { ScriptError } from "../script/parse.ts";
import { isMarked } from "../script/wiring.ts";
import { DivergedError, type MOVES, type Receipt, type TRUSTS, unsound, walk } from "./format.ts";
import { unpack, type Unpacked } from "./unpack.ts";
import { signLibraryCells } from "./writers.ts";

export type Receiving = {
  /** Who brings it, and owns it if it is a new workflow. */
  readonly user: User;
  readonly trust: typeof TRUSTS[number];
  progress?(objects: number): void;
};

async function isInHistory(objects: ObjectStore, revision: Hash, head: Hash): Promise<boolean> {
  let isFound = false;
  await walk([{ hash: head, kind: "revision" }], async (level) => {
    isFound = level.some(({ hash }) => hash === revision);
    const read = isFound ? [] : level.map(({ hash }) => readObject(objects, hash, "revision"));
    return (await Promise.all(read)).flatMap(({ parents }) => parents)
      .map((hash) => ({ hash, kind: "revision" }));
  });
  return isFound;
}

/** A branch of the archive. `head` is what a branch here may point at, in place of `offered`. */
type Offer = { readonly name: string; readonly offered: Hash; readonly head: Hash };

async function offersOf(services: Services, { contents }: Unpacked): Promise<Offer[]> {
  const offers: Offer[] = [];
  for (const { name, head: offered } of contents.branches) {
    const head = await rereadRevision(services, offered).catch((error) => {
      throw error instanceof ScriptError
        ? new ProblemError(`A cell of the branch "${name}" cannot be read: ${error.message}`, {
          mend: "Nothing was changed. The archive may be from a later version of Cairn.",
        })
        : error;
    });
    offers.push({ name, offered, head });
  }
  return offers;
}

/** The statements that give a workflow the archive's history, and its results as far as trusted. */
async function adopt(
  services: Services,
  workflow: Workflow,
  { contents, revisions, objects, bytes }: Unpacked,
  offers: readonly Offer[],
  { trust }: Receiving,
): Promise<{ statements: Statement[]; receipt: Receipt }> {
  const { catalog } = services;
  const { id } = workflow;
  const statements = [...revisions, ...offers.map(({ head }) => head)]
    .map((hash) => hold(catalog, id, { hash, kind: "revision" }));
  const results = new Map<Hash, boolean>();
  const snapshots: Hash[] = [];
  for (const { name, head, snapshot } of contents.branches) {
    if (snapshot === undefined) {
      continue;
    }
    const { revision, states } = await openSnapshot(services, snapshot).catch((error) => {
      const isUnsound = error instanceof TypeError || error?.constructor === ProblemError;
      throw isUnsound ? unsound(`the results of "${name}" do not follow from its text`) : error;
    });
    if (revision !== head) {
      throw unsound(`the snapshot of "${name}" is not of its head`);
    }
    snapshots.push(snapshot);
    for (const { action, result } of states) {
      if (action === undefined || result === undefined || isMarked(action, "effect", SIGNATURES)) {
        continue;
      }
      const hash = hashObject(result);
      const repeatable = isRepeatable(action);
      const isTrusted = trust === "all" || (trust === "pinned" && !repeatable);
      results.set(hash, isTrusted);
      if (isTrusted) {
        const owner = { account: accountFor(workflow, action), key: result.key };
        statements.push(
          hold(catalog, id, { hash, kind: "result" }),
          recordResult(catalog, owner, hash, repeatable),
        );
      }
    }
  }
  statements.push(...replaceClaims(catalog, id, snapshots));
  const trusted = [...results.values()].filter(Boolean).length;
  const receipt = { id, objects, bytes, claims: results.size - trusted, trusted, branches: [] };
  return { statements, receipt };
}

/** An archive without a branch `main` has its first branch under that name. */
export async function receiveWorkflow(
  services: Services,
  source: AsyncIterable<Uint8Array>,
  receiving: Receiving & { readonly path?: string },
): Promise<Receipt> {
  const { catalog } = services;
  const id = randomId();
  const unpacked = await unpack(services, id, source, receiving.progress);
  const { title } = unpacked.contents;
  const branches = await offersOf(services, unpacked);
  const workflow = newWorkflow({ id, owner: receiving.user.id, title, path: receiving.path });
  const { statements, receipt } = await adopt(services, workflow, unpacked, branches, receiving);
  const first = branches.find(({ name }) => name === FIRST_BRANCH) ?? branches[0];
  const others = branches.filter((branch) => branch !== first);
  // A file's cells are its user's, as if typed. Others wait for a run; see `library/preparing.ts`.
  if (receiving.path !== undefined) {
    await signLibraryCells(services, id, branches.map(({ head }) => head), receiving.user);
  }
  await commit(catalog, [
    ...insertWorkflow(catalog, workflow, first.head),
    ...others.map(({ name, head }) =>
      catalog.insert(branchTable).values({ workflow: id, name, head })
    ),
    ...statements,
  ]);
  const made = [{ ...first, name: FIRST_BRANCH }, ...others];
  return {
    ...receipt,
    branches: made.map((offer) => ({ ...offer, move: "created" })),
  };
}

/** `as` names the branch that an archive of one branch goes to. */
export async function receiveBranches(
  services: Services,
  workflow: Workflow,
  source: AsyncIterable<Uint8Array>,
  receiving: Receiving & { readonly force: boolean; readonly as?: string },
): Promise<Receipt> {
  const { catalog } = services;
  const unpacked = await unpack(services, workflow.id, source, receiving.progress);
  const offers = await offersOf(services, unpacked);
  const { statements, receipt } = await adopt(services, workflow, unpacked, offers, receiving);
  const plans: (Offer & { before?: Branch; move: typeof MOVES[number] })[] = [];
  for (const offer of offers) {
    const name = receiving.as ?? offer.name;
    const before = await readBranch(catalog, { workflow: workflow.id, name });
    const move = await moveFor(services, before?.head, offer);
    if (move === "replaced" && !receiving.force) {
      throw new DivergedError(name);
    }
    plans.push({ ...offer, name, before, move });
  }
  await commit(catalog, statements);
  const moving = plans.filter(({ move }) => move !== "ahead").map(({ head }) => head);
  await signLibraryCells(services, workflow.id, moving, receiving.user);
  for (const { name, offered, head, before, move } of plans) {
    if (before !== undefined && (move === "unchanged" || move === "ahead")) {
      receipt.branches.push({ name, offered, head: before.head, move });
      continue;
    }
    const keptAs = before && move === "replaced"
      ? `replaced-${before.head.slice(0, 8)}`
      : undefined;
    if (before !== undefined && keptAs !== undefined) {
      await createBranch(catalog, { ...before, name: keptAs });
    }
    const hasMoved = before === undefined
      ? await createBranch(catalog, { workflow: workflow.id, name, head })
      : await moveHead(catalog, before, head, []);
    if (!hasMoved) {
      throw new DivergedError(name);
    }
    if (before !== undefined) {
      await updateFollowers(services, { workflow, branch: { ...before, head } });
    }
    receipt.branches.push({ name, offered, head, move, keptAs });
  }
  return receipt;
}

async function moveFor(
  services: Services,
  ours: Hash | undefined,
  { offered, head }: Offer,
): Promise<typeof MOVES[number]> {
  if (ours === undefined || ours === head) {
    return ours === undefined ? "created" : "unchanged";
  }
  // A rereading is nobody's change, so it does not make the two sides differ.
  if (await isInHistory(services.objects, await beforeRereading(services, ours), head)) {
    return "moved";
  }
  return await isInHistory(services.objects, offered, ours) ? "ahead" : "replaced";
}
