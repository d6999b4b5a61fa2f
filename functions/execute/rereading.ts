/**
 * A cell runs by its arguments and is read by its text. In a revision that came in an archive the two
 * may disagree: another version of Cairn parsed the text, or somebody forged it. Nothing tells one
 * from the other, so history keeps such a cell as it came, and it is parsed again before it can run.
 */
import { commit } from "../../db/catalog.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { type Draft, isSameDraft, revisionOf } from "../chain/draft.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import type { Cell } from "../chain/objects.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { argumentsSchema } from "../commands/schemas.ts";
import { parseCell, ScriptError } from "../script/parse.ts";
import { printScript } from "../script/print.ts";
import { argumentAs, type Invocation, signatureNamed } from "../script/signature.ts";
import { mapNested } from "../script/wiring.ts";
import { readDraft } from "./revisions.ts";
import type { Services } from "./services.ts";

/** Throws unless it fits its command. It gains a version, which the schema of an outer one wants. */
function wellFormed({ command, args }: Invocation): Invocation {
  const signature = signatureNamed(SIGNATURES, command);
  if (signature === undefined) {
    throw new TypeError(`There is no command ${command}.`);
  }
  const full = Object.entries(args).map(([name, value]) => {
    const type = signature.parameters[name]?.type;
    return [name, type && value ? mapNested(type, value, wellFormed) : value];
  });
  argumentsSchema(signature).parse(Object.fromEntries(full));
  return { command, version: signature.version, args: Object.fromEntries(full) };
}

/** The steps of a `call` come from the cell itself and not from its text, so no parser sees them. */
function hasSoundSteps({ command, args }: Cell): boolean {
  try {
    argumentAs("steps", command === "call" ? args.steps ?? [] : []).forEach(wellFormed);
    return true;
  } catch {
    return false;
  }
}

/** Throws a `ScriptError` if the text does not parse. */
function rereadCell(cell: Cell): Cell {
  return parseCell(cell.text, SIGNATURES, [hasSoundSteps(cell) ? cell : { ...cell, args: {} }]);
}

export function followsFromText(cell: Cell): boolean {
  try {
    return hashObject(rereadCell(cell)) === hashObject(cell);
  } catch (error) {
    if (error instanceof ScriptError) {
      return false;
    }
    throw error;
  }
}

/** For a revision that may be any of a workflow's history. A head needs no rereading. */
export async function rereadDraft(services: Services, hash: Hash): Promise<Draft> {
  return reread((await readDraft(services, hash)).draft);
}

function reread(draft: Draft): Draft {
  const entries = draft.entries.map((entry) => ({ ...entry, cell: rereadCell(entry.cell) }));
  return { ...draft, entries };
}

/**
 * The revision that can be a head in this one's place: itself, or a child with its cells parsed
 * again. The child takes its author and time, so that it is the same one whenever it is made.
 * Nothing holds it yet.
 */
export async function rereadRevision(services: Services, hash: Hash): Promise<Hash> {
  const { revision, draft } = await readDraft(services, hash);
  const again = reread(draft);
  if (isSameDraft(draft, again)) {
    return hash;
  }
  const batch = new ObjectBatch(services.objects);
  for (const { cell } of again.entries) {
    await batch.writeObject(cell);
  }
  const { author, time } = revision;
  const child = await batch.writeObject(revisionOf(again, { parents: [hash], author, time }));
  await commit(services.catalog, await batch.statements());
  return child;
}

/** The revision that this one is only a rereading of; else itself. */
export async function beforeRereading(services: Services, hash: Hash): Promise<Hash> {
  const later = await readDraft(services, hash);
  const [parent, other] = later.revision.parents;
  if (parent === undefined || other !== undefined) {
    return hash;
  }
  const { revision, draft } = await readDraft(services, parent);
  const isRereading = revision.time === later.revision.time &&
    printScript(draft) === printScript(later.draft) && isSameDraft(reread(draft), later.draft);
  return isRereading ? parent : hash;
}
