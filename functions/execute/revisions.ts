/** Reads and writes the revisions of a workflow. Saving runs nothing. */
import type { User } from "../../db/accounts.ts";
import { commit, randomId, type Statement } from "../../db/catalog.ts";
import { hold } from "../../db/holdings.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import {
  type Branch,
  FIRST_BRANCH,
  insertWorkflow,
  moveHead,
  readBranch,
  type Workflow,
} from "../../db/workflows.ts";
import { type Authorship, type Draft, draftOf, isSameDraft, revisionOf } from "../chain/draft.ts";
import type { Hash } from "../chain/hash.ts";
import type { Revision } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import { readObject } from "../chain/store.ts";
import { pinDraft } from "./pins.ts";
import type { Services } from "./services.ts";

/** A branch of a workflow, as it was when it was read. */
export type Place = { readonly workflow: Workflow; readonly branch: Branch };

/** The head has moved from the one that a change was meant for. */
export class OutdatedError extends ProblemError {
  readonly head: Hash;

  constructor(head: Hash) {
    super("The workflow has changed since you read it.", {
      mend: "Nothing was saved. Read it again, and make your change to that.",
    });
    this.head = head;
  }
}

export async function readDraft(
  { objects }: Services,
  hash: Hash,
): Promise<{ revision: Revision; draft: Draft }> {
  await objects.prefetch(hash, "cell");
  const revision = await readObject(objects, hash, "revision");
  const cells = await Promise.all(
    revision.cells.map(({ cell }) => readObject(objects, cell, "cell")),
  );
  return { revision, draft: draftOf(revision, cells) };
}

/** Writes a revision, and gives the statements that make it a workflow's. */
export async function stageRevision(
  { catalog, objects }: Services,
  workflow: string,
  draft: Draft,
  authorship: Authorship,
  before?: Revision,
): Promise<{ hash: Hash; statements: Statement[] }> {
  const batch = new ObjectBatch(objects);
  const revision = revisionOf(draft, authorship);
  const stored = new Set(before?.cells.map(({ cell }) => cell));
  for (const [index, { cell }] of draft.entries.entries()) {
    if (!stored.has(revision.cells[index].cell)) {
      await batch.writeObject(cell);
    }
  }
  const hash = await batch.writeObject(revision);
  const holding = hold(catalog, workflow, { hash, kind: "revision" });
  return { hash, statements: [...await batch.statements(), holding] };
}

function byUser(user: User, parents: Hash[]): Authorship {
  return { parents, author: user.name, time: new Date().toISOString() };
}

export function newWorkflow(
  { id, owner, title, path }: { id: string; owner: string; title: string; path?: string },
): Workflow {
  const now = Date.now();
  return {
    id,
    owner,
    title,
    path: path ?? null,
    folder: "",
    archived: false,
    accent: null,
    font: null,
    createdAt: now,
    updatedAt: now,
  };
}

export async function createWorkflow(
  services: Services,
  user: User,
  { title, path, draft }: { title: string; path?: string; draft: Draft },
): Promise<Place> {
  const { catalog } = services;
  const id = randomId();
  const workflow = newWorkflow({ id, owner: user.id, title, path });
  const pinned = await pinDraft(draft, { services, user, owner: user.id, workflow: id });
  const { hash: head, statements } = await stageRevision(services, id, pinned, byUser(user, []));
  await commit(catalog, [...insertWorkflow(catalog, workflow, head), ...statements]);
  const branch = { workflow: id, name: FIRST_BRANCH, head, snapshot: null, cancellations: 0 };
  return { workflow, branch };
}

/**
 * Makes a change to a branch's head. If somebody else's change gets in first, it is made again on
 * top of theirs, unless it is only meant for certain heads. A change to nothing makes no revision.
 */
export async function changeBranch(
  services: Services,
  place: Place,
  user: User,
  change: (draft: Draft) => Draft,
  isMeantFor: (head: Hash) => boolean = () => true,
): Promise<Place> {
  let { branch } = place;
  while (isMeantFor(branch.head)) {
    const { revision, draft: before } = await readDraft(services, branch.head);
    const draft = await pinDraft(change(before), {
      services,
      user,
      owner: place.workflow.owner,
      workflow: branch.workflow,
      before,
    });
    if (isSameDraft(before, draft)) {
      return { ...place, branch };
    }
    const authorship = byUser(user, [branch.head]);
    const staged = await stageRevision(services, branch.workflow, draft, authorship, revision);
    if (await moveHead(services.catalog, branch, staged.hash, staged.statements)) {
      return { ...place, branch: { ...branch, head: staged.hash } };
    }
    const moved = await readBranch(services.catalog, branch);
    if (moved === undefined) {
      throw new ProblemError(`The branch "${branch.name}" is gone.`);
    }
    branch = moved;
  }
  throw new OutdatedError(branch.head);
}
