/** A `.cairn` file as a workflow of the catalog. Its history is kept under its path. */
import { readFileSync, realpathSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import type { User } from "../../db/accounts.ts";
import { checkoutOf } from "../../db/checkouts.ts";
import { markForeign } from "../../db/foreign.ts";
import { createBranch, FIRST_BRANCH, membershipOf } from "../../db/workflows.ts";
import { type Draft, EMPTY_DRAFT, isSameDraft } from "../../functions/chain/draft.ts";
import type { Cell, Files } from "../../functions/chain/objects.ts";
import {
  describeProblem,
  type PlacedProblem,
  ProblemError,
} from "../../functions/chain/problem.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import {
  changeBranch,
  createWorkflow,
  type Place,
  readDraft,
} from "../../functions/execute/revisions.ts";
import type { Services } from "../../functions/execute/services.ts";
import { decodeScript } from "../../functions/script/decode.ts";
import { asEditOf, carriesText, parseScript, ScriptError } from "../../functions/script/parse.ts";
import { withPins } from "./file-pins.ts";
import { fileProblem } from "./file-problem.ts";
import { hasForeignNote } from "./foreign-note.ts";
import { tell } from "./terminal.ts";
import { filesReadBy, storeFiles } from "./workflow-inputs.ts";

export type WorkflowFile = {
  /** As the user gave it. */
  readonly name: string;
  readonly path: string;
  readonly text: string;
  readonly draft: Draft;
};

/** A problem with its line of the file, and a mark under the place. */
export function quoteProblem(name: string, text: string, problem: PlacedProblem): string {
  const line = [...text.split(/\r\n|\r|\n/)[problem.line - 1] ?? ""];
  const from = Math.max(0, problem.column - 60);
  const mark = `${" ".repeat(problem.column - 1 - from)}^`;
  return `${name}, ${describeProblem(problem)}\n  ${
    line.slice(from, from + 100).join("")
  }\n  ${mark}`;
}

/** The one path under which a file's history is kept. Neither it nor its folder need exist. */
export async function pathOf(name: string): Promise<string> {
  const folder = await Promise.try(() => realpathSync.native(dirname(name))).catch((error) => {
    if (error.code === "ENOENT" && dirname(name) !== name) {
      return pathOf(dirname(name));
    }
    throw fileProblem("find the folder of", name, error);
  });
  return resolve(folder, basename(name));
}

export async function readWorkflowFile(name: string): Promise<WorkflowFile> {
  const bytes = await Promise.try(() => readFileSync(name)).catch((error) => {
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
  const place = await save(services, user, file);
  if (hasForeignNote(file.path)) {
    await markForeign(services.catalog, place.workflow.id);
  }
  return place;
}

async function save(services: Services, user: User, file: WorkflowFile): Promise<Place> {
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
  const cellsWith = ({ entries }: Draft) =>
    [...entries, ...file.draft.entries].map(({ cell }) => cell);
  const reparse = (edited: Draft, known?: readonly Cell[]) =>
    cellsWith(edited).some(carriesText)
      ? parseScript(text, SIGNATURES, edited, known)
      : asEditOf(edited, file.draft);
  const expanded = { ...file, draft: reparse(draft, cellsWith(draft)) };
  const files = await storeFiles(services, expanded, known.workflow.id);
  const change = (draft: Draft) => ({
    ...reparse(draft),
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

/** Files that were added on a server and that no cell reads stay with the workflow. */
function unreadFiles(draft: Draft): Files {
  const read = filesReadBy(draft);
  return Object.fromEntries(Object.entries(draft.files).filter(([name]) => !read.has(name)));
}
