/** A workflow that came from elsewhere asks before it first runs code with the user's rights. */
import process from "node:process";
import type { Catalog } from "../../db/catalog.ts";
import { foreignWorkflows, trustWorkflows } from "../../db/foreign.ts";
import { heldKinds } from "../../db/holdings.ts";
import { FIRST_BRANCH, membershipOf, readBranch } from "../../db/workflows.ts";
import type { Draft } from "../../functions/chain/draft.ts";
import type { Cell } from "../../functions/chain/objects.ts";
import { DeclinedError } from "../../functions/chain/problem.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import type { Asker } from "../../functions/execute/answers.ts";
import { readDraft } from "../../functions/execute/revisions.ts";
import { lineNumbers } from "../../functions/script/print.ts";
import { hasHostStep, needsIn, unnest } from "../../functions/script/wiring.ts";
import { removeForeignNote } from "./foreign-note.ts";
import { tell } from "./terminal.ts";

/** Steps start together, and share one question. A refusal stands until the process ends. */
const questions = new WeakMap<Catalog, Promise<void>>();

export function needsRights(cell: Cell): boolean {
  return hasHostStep(cell, SIGNATURES) || Boolean(needsIn(cell, SIGNATURES)?.environments.length);
}

/** The workflow itself, and those that it calls. */
async function foreignIn(
  { services: { catalog }, workflow }: Asker,
  draft: Draft,
): Promise<string[]> {
  const called = draft.entries.flatMap(({ cell }) => unnest(cell, SIGNATURES))
    .flatMap(([{ name }, { revision }]) => name === "call" ? [String(revision)] : []);
  const found: string[] = [];
  for (const id of await foreignWorkflows(catalog)) {
    if (
      id === workflow.id || (called.length > 0 && (await heldKinds(catalog, id, called)).length > 0)
    ) {
      found.push(id);
    }
  }
  return found;
}

async function agrees(draft: Draft, signal: AbortSignal): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    return false;
  }
  tell("This workflow was pulled or imported. These cells would run with all your rights:");
  const lines = lineNumbers(draft);
  for (const [index, { cell }] of draft.entries.entries()) {
    if (needsRights(cell)) {
      tell(`\nline ${lines[index]}:\n${cell.text.replace(/\r\n?/g, "\n")}`);
    }
  }
  const { createInterface } = await import("node:readline");
  // With a line break after it, a progress line cannot overwrite the question.
  tell("\nRun them? Type yes or no.");
  const reader = createInterface({ input: process.stdin, signal });
  const answer = await new Promise<string>((resolve) =>
    reader.on("line", resolve).on("close", () => resolve(""))
  );
  reader.close();
  return /^y(?:es)?$/i.test(answer.trim());
}

async function ask(asker: Asker, isAllowed: boolean): Promise<void> {
  const { services, workflow, signal } = asker;
  const branch = await readBranch(services.catalog, { workflow: workflow.id, name: FIRST_BRANCH });
  const { draft } = await readDraft(services, branch?.head ?? "");
  const foreign = await foreignIn(asker, draft);
  if (foreign.length === 0) {
    return;
  }
  if (!isAllowed && !await agrees(draft, signal)) {
    throw new DeclinedError(
      "This cell came by a pull or an import, and would run with all your rights.",
      {
        mend: "Read the workflow and its files. Then run it at a terminal, or with --allow-host.",
      },
    );
  }
  await trustWorkflows(services.catalog, foreign);
  for (const id of foreign) {
    const path = (await membershipOf(services.catalog, "", { id }, true))?.workflow.path;
    await (path && removeForeignNote(path));
  }
}

export async function requireConsent(asker: Asker, isAllowed = false): Promise<void> {
  const { catalog } = asker.services;
  const question = questions.get(catalog) ?? ask(asker, isAllowed);
  questions.set(catalog, question);
  await question;
  questions.delete(catalog);
}
