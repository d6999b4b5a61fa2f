/** Runs with other values for a workflow's parameters. */
import { commit } from "../../db/catalog.ts";
import type { Draft } from "../chain/draft.ts";
import { applyEdit } from "../chain/edits.ts";
import type { Hash } from "../chain/hash.ts";
import type { Cell } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import { suggest } from "../chain/suggest.ts";
import { parameter, typeOfLiteral } from "../commands/names/parameter.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { printInvocation } from "../script/invocation.ts";
import { parseCell } from "../script/parse.ts";
import { argumentAs } from "../script/signature.ts";
import { isCode } from "../table/read-number.ts";
import { type Place, readDraft, stageRevision } from "./revisions.ts";
import type { Services } from "./services.ts";

export type Settings = ReadonlyMap<string, string>;

/** The new value must be of the type of the one that it replaces, though any number will do. */
function withValue(cell: Cell, text: string): Cell {
  const old = argumentAs("literal", cell.args.value ?? null);
  const type = cell.args.type ?? typeOfLiteral(old);
  const value = { text, bare: type !== "text" && /^[\w.:+-]*\w$/.test(text) || undefined };
  const given = typeOfLiteral(value);
  // 00501 in place of 10001 is a code, and keeps its zeros.
  const isWidened = cell.args.type === undefined && type === "integer" &&
    (given === "number" || isCode(text));
  const args = { ...cell.args, value, type: given === type || isWidened ? cell.args.type : type };
  return parseCell(printInvocation({ command: cell.command, args }, SIGNATURES), SIGNATURES);
}

export function withSettings(draft: Draft, settings: Settings): Draft {
  const entries = draft.entries.filter(({ cell }) => cell.command === parameter.name);
  const names = entries.map(({ cell }) => String(cell.args.name));
  for (const name of settings.keys()) {
    if (!names.includes(name)) {
      throw new ProblemError(`The workflow has no parameter "${name}".`, {
        mend: suggest(name, names, "parameters") ?? `Declare it: parameter ${name} = VALUE`,
      });
    }
  }
  return entries.reduce((edited, { id, cell }) => {
    const text = settings.get(String(cell.args.name));
    return text === undefined
      ? edited
      : applyEdit(edited, { op: "update", id, cell: withValue(cell, text) });
  }, draft);
}

/**
 * A revision beside the head, with these values written into its cells, so that its snapshot tells
 * the whole truth. It takes the head's author and time: the same values give the same revision.
 */
export async function revisionWith(
  services: Services,
  { workflow, branch }: Place,
  settings: Settings,
): Promise<Hash> {
  if (settings.size === 0) {
    return branch.head;
  }
  const { revision, draft } = await readDraft(services, branch.head);
  const authorship = { parents: [branch.head], author: revision.author, time: revision.time };
  const changed = withSettings(draft, settings);
  const { hash, statements } = await stageRevision(
    services,
    workflow.id,
    changed,
    authorship,
    revision,
  );
  await commit(services.catalog, statements);
  return hash;
}
