/** A `.cairn` file as a workflow of the catalog. Its history is kept under its path. */
import { createHash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";
import { readFile, realpath, stat } from "node:fs/promises";
import { basename, dirname, resolve } from "node:path";
import type { User } from "../../db/accounts.ts";
import { commit } from "../../db/catalog.ts";
import { checkoutOf } from "../../db/checkouts.ts";
import { heldKinds } from "../../db/holdings.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { SMALL_BYTES } from "../../db/object-store.ts";
import { createBranch, FIRST_BRANCH, membershipOf } from "../../db/workflows.ts";
import { type Draft, EMPTY_DRAFT, isSameDraft } from "../../functions/chain/draft.ts";
import type { Files, StoredFile } from "../../functions/chain/objects.ts";
import {
  describeProblem,
  type PlacedProblem,
  ProblemError,
} from "../../functions/chain/problem.ts";
import { SIGNATURES } from "../../functions/commands/registry.ts";
import {
  changeBranch,
  createWorkflow,
  type Place,
  readDraft,
} from "../../functions/execute/revisions.ts";
import type { Services } from "../../functions/execute/services.ts";
import { decodeScript } from "../../functions/script/decode.ts";
import { parseScript, ScriptError } from "../../functions/script/parse.ts";
import { withPins } from "./file-pins.ts";
import { tell } from "./terminal.ts";

export type WorkflowFile = {
  /** As the user gave it. */
  readonly name: string;
  readonly path: string;
  readonly text: string;
  readonly draft: Draft;
};

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

export function fileProblem(verb: string, name: string, error: unknown): ProblemError {
  const code = error instanceof Error && "code" in error ? String(error.code) : "";
  return new ProblemError(`Cannot ${verb} "${name}": ${REASONS[code] ?? error}.`);
}

/** A problem with its line of the file, and a mark under the place. */
export function quoteProblem(name: string, text: string, problem: PlacedProblem): string {
  const line = [...text.split(/\r\n|\r|\n/)[problem.line - 1] ?? ""];
  const from = Math.max(0, problem.column - 60);
  const mark = `${" ".repeat(problem.column - 1 - from)}^`;
  return `${name}, ${describeProblem(problem)}\n  ${
    line.slice(from, from + 100).join("")
  }\n  ${mark}`;
}

/** The one path of a file, which need not exist, under which its history is kept. */
export async function pathOf(name: string): Promise<string> {
  const folder = await realpath(dirname(name)).catch((error) => {
    throw fileProblem("find the folder of", name, error);
  });
  return resolve(folder, basename(name));
}

export async function readWorkflowFile(name: string): Promise<WorkflowFile> {
  const bytes = await readFile(name).catch((error) => {
    throw fileProblem("read", name, error);
  });
  let text = "";
  try {
    text = decodeScript(bytes);
    const draft = parseScript(text, SIGNATURES, EMPTY_DRAFT);
    return { name, path: await pathOf(name), text, draft };
  } catch (error) {
    if (!(error instanceof ScriptError)) {
      throw error;
    }
    const quoted = error.problems.slice(0, 10).map((problem) => quoteProblem(name, text, problem));
    throw Object.assign(new ProblemError(quoted.join("\n")), { cause: error });
  }
}

/** Saves the file and those that it reads as the workflow's head, if any of them has changed. */
export async function checkIn(
  services: Services,
  user: User,
  given: WorkflowFile,
  callers: readonly string[] = [],
): Promise<Place> {
  const file = await withPins(given, { services, user }, callers, async (name) => {
    const called = await readWorkflowFile(name);
    return (await checkIn(services, user, called, [...callers, given.path])).branch.head;
  });
  const { path, text } = file;
  const author = { ...user, name: `${user.name}, from ${basename(path)}` };
  const find = () => membershipOf(services.catalog, user.id, { path });
  let known = await find();
  if (known === undefined) {
    const title = basename(path).replace(/(?<=.)\.cairn$/, "");
    const draft = { ...file.draft, files: await storeFiles(services, file) };
    try {
      return await createWorkflow(services, author, { title, path, draft });
    } catch (error) {
      // Another run of the same file may have got there first.
      known = await find() ?? await Promise.reject<never>(error);
    }
  }
  const [branch] = known.branches.filter(({ name }) => name === FIRST_BRANCH);
  const { revision, draft } = await readDraft(services, branch.head);
  // A pulled workflow's templates and calls are in its head alone, and may read files too.
  const cells = [...draft.entries, ...file.draft.entries].map(({ cell }) => cell);
  const expanded = { ...file, draft: parseScript(text, SIGNATURES, draft, cells) };
  const files = await storeFiles(services, expanded, known.workflow.id);
  const change = (draft: Draft) => ({
    ...parseScript(text, SIGNATURES, draft),
    files: { ...unreadFiles(draft), ...files },
  });
  const isEditedElsewhere = revision.author !== author.name && !isSameDraft(draft, change(draft)) &&
    (await checkoutOf(services.catalog, known.workflow.id))?.head !== branch.head;
  if (isEditedElsewhere) {
    const name = `edited-${branch.head.slice(0, 8)}`;
    await createBranch(services.catalog, { ...branch, name });
    tell(`This workflow was edited on a server. Those edits are kept on the branch ${name}.`);
  }
  return changeBranch(services, { workflow: known.workflow, branch }, author, change);
}

export function filesReadBy(draft: Draft): Set<string> {
  const reads = draft.entries.flatMap(({ cell }) => cell.reads);
  return new Set(reads.flatMap((read) => read.from === "file" ? [read.name] : []));
}

/** Files that were added on a server and that no cell reads stay with the workflow. */
function unreadFiles(draft: Draft): Files {
  const read = filesReadBy(draft);
  return Object.fromEntries(Object.entries(draft.files).filter(([name]) => !read.has(name)));
}

/** Where each file that it reads is. One that is not there is left out, and fails its cell. */
export async function locateFiles({ draft, path }: WorkflowFile): Promise<Map<string, string>> {
  const locations = new Map<string, string>();
  for (const name of filesReadBy(draft)) {
    for (const spelling of new Set([name, name.normalize("NFD")])) {
      const location = resolve(dirname(path), spelling);
      if (await stat(location).then((found) => found.isFile(), () => false)) {
        locations.set(name, location);
        break;
      }
    }
  }
  return locations;
}

/** Given a workflow, the files that it holds already are not copied again. */
export async function storeFiles(
  services: Services,
  file: WorkflowFile,
  workflow?: string,
): Promise<Files> {
  const batch = new ObjectBatch(services.objects);
  const files: [string, StoredFile][] = [];
  for (const [name, location] of await locateFiles(file)) {
    const stored = workflow && await storedCopy(services, workflow, location);
    files.push([name, stored || await batch.writeFile(piecesOfFile(location))]);
  }
  await commit(services.catalog, await batch.statements());
  return Object.fromEntries(files);
}

/** Each piece holds until the next is asked for. */
function* piecesOfFile(path: string): Generator<Uint8Array> {
  const buffer = new Uint8Array(1 << 20);
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    for (let length = readSync(file, buffer); length > 0; length = readSync(file, buffer)) {
      yield buffer.subarray(0, length);
    }
  } catch (error) {
    throw fileProblem("read", path, error);
  } finally {
    if (file !== undefined) {
      closeSync(file);
    }
  }
}

export function identityOf(path: string): StoredFile {
  const hasher = createHash("sha256");
  let size = 0;
  for (const piece of piecesOfFile(path)) {
    hasher.update(piece);
    size += piece.length;
  }
  return { hash: hasher.digest("hex"), size };
}

/** A file's size and time prove nothing, so it is hashed on every run; it is copied only if new. */
async function storedCopy(
  { catalog, objects }: Services,
  workflow: string,
  path: string,
): Promise<StoredFile | undefined> {
  const { hash, size } = identityOf(path);
  const isHeld = (await heldKinds(catalog, workflow, [hash])).length > 0;
  const isThere = isHeld && (size <= SMALL_BYTES || await objects.blobs.sizeOf(hash) === size);
  return isThere ? { hash, size } : undefined;
}
