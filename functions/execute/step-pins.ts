/** Writes into a cell, as it is saved, the templates that it names and the workflow that it calls. */
import { accessTo } from "../../db/holdings.ts";
import { readText } from "../../db/texts.ts";
import { FIRST_BRANCH, membershipOf, workflowsOf } from "../../db/workflows.ts";
import { HASH_PATTERN } from "../chain/hash.ts";
import type { Cell } from "../chain/objects.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { parseCell } from "../script/parse.ts";
import { withOption } from "../script/refresh.ts";
import { calledFolder } from "../script/step-wiring.ts";
import { readTag, retag, spellTag } from "../script/tags.ts";
import { isMarked } from "../script/wiring.ts";
import type { Pinner, Pinning } from "./pins.ts";

/** A cell that was typed anew keeps what the workflow has pinned already, whoever saves it. */
export function keepPins(cell: Cell, { before }: Pinning): ReturnType<Pinner> {
  const lacks = cell.args.steps === undefined && ["template", "call"].includes(cell.command);
  const known = before?.entries.map((entry) => entry.cell) ?? [];
  return Promise.resolve(
    lacks ? { cell: parseCell(cell.text, SIGNATURES, [cell, ...known]) } : undefined,
  );
}

/** They come from the library of whoever saves, so nobody reads another's by naming a tag. */
export async function pinTemplates(
  given: Cell,
  { services, user }: Pick<Pinning, "services" | "user">,
): ReturnType<Pinner> {
  let cell = given;
  const templates = { ...given.templates };
  const asked = new Set<string>();
  while (cell.command === "template" && typeof cell.args.wanted === "string") {
    const { wanted } = cell.args;
    const found = asked.has(wanted) || user.isConfined
      ? undefined
      : await readText(services.catalog, user.id, readTag(wanted));
    if (found === undefined) {
      break;
    }
    asked.add(wanted);
    templates[spellTag(found)] = found.text;
    const text = retag(cell.text, (tag) => spellTag(tag) === wanted ? found.version : undefined);
    cell = parseCell(text, SIGNATURES, [{ ...cell, templates }]);
  }
  return cell === given ? undefined : { cell };
}

/** The head of the one workflow that has this id or title, of those that the user may read. */
export async function headOfCalled(
  name: string,
  { services: { catalog }, user }: Pick<Pinning, "services" | "user">,
): Promise<string | undefined> {
  const workflows = (user.isConfined ? [] : await workflowsOf(catalog, user.id)).map((
    { workflow },
  ) => workflow);
  const [only, other] = workflows.filter(({ id, title }) => id === name || title === name);
  const membership = only && !other ? await membershipOf(catalog, user.id, only) : undefined;
  return membership?.branches.find((branch) => branch.name === FIRST_BRANCH)?.head;
}

/** The called revision's cells go into the cell, and its files into the revision. */
export async function pinCall(cell: Cell, pinning: Pinning): ReturnType<Pinner> {
  const { services, user, files } = pinning;
  const hasFiles = cell.reads.every((read) =>
    read.from !== "file" || Object.hasOwn(files, read.name)
  );
  if (cell.command !== "call" || (cell.args.steps !== undefined && hasFiles)) {
    return undefined;
  }
  const revision = String(
    cell.args.revision ?? await headOfCalled(String(cell.args.workflow), pinning),
  );
  const access = HASH_PATTERN.test(revision) && !user.isConfined
    ? await accessTo(services.catalog, revision, { user: user.id })
    : undefined;
  if (!access?.kinds.includes("revision")) {
    return undefined;
  }
  const { rereadDraft } = await import("./rereading.ts");
  const draft = await rereadDraft(services, revision);
  const isStep = (step: Cell) => step.command !== "prose" && !isMarked(step, "effect", SIGNATURES);
  const steps = draft.entries.filter((entry) => !entry.frozen && isStep(entry.cell))
    .map(({ cell: { command, args } }) => ({ command, args }));
  const text = cell.args.revision === undefined
    ? withOption(cell.text, "revision", revision)
    : cell.text;
  const pinned = parseCell(text, SIGNATURES, [cell, {
    command: "call",
    args: { revision, steps },
  }]);
  const copies = Object.entries(draft.files).map((
    [name, file],
  ) => [calledFolder(revision) + name, file]);
  return { cell: pinned, files: Object.fromEntries(copies) };
}
