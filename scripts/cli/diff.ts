import { existsSync } from "node:fs";
import { hashesStarting, placesOf } from "../../db/places.ts";
import {
  type CellChange,
  describeDiff,
  diffDrafts,
  diffLines,
} from "../../functions/chain/diff.ts";
import { type Draft, EMPTY_DRAFT } from "../../functions/chain/draft.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { readObject } from "../../functions/chain/store.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { readLog } from "../../functions/execute/history.ts";
import { readDraft } from "../../functions/execute/revisions.ts";
import { parseScript } from "../../functions/script/parse.ts";
import { lineNumbers } from "../../functions/script/print.ts";
import { JSON_OPTION, printJson } from "./listing.ts";
import { BRANCH_OPTION, type Opened, withWorkflow, WORKFLOW_HELP } from "./opening.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { painted, print, tell } from "./terminal.ts";
import { readWorkflowFile } from "./workflow-file.ts";

type Side = { readonly name: string; readonly draft: Draft };

const COLOURS = { "+": "green", "-": "red", " ": undefined } as const;

async function revisionNamed({ machine, workflow, branch }: Opened, word: string): Promise<Hash> {
  const places = await placesOf(machine.catalog, workflow.id);
  const steps = Number(/^~(\d+)$/.exec(word)?.[1]);
  const found = steps >= 0
    ? (await readLog(machine, branch.head, steps + 1)).slice(steps).map(({ hash }) => hash)
    : places.filter((place) => place.branch.name === word).map((place) => place.branch.head);
  if (found.length === 0 && /^[0-9a-f]{4,64}$/.test(word)) {
    found.push(...await hashesStarting(machine.catalog, workflow.id, "revision", word));
  }
  if (found.length !== 1) {
    const fault = found.length === 0 ? "no revision or branch" : "more than one revision";
    throw new ProblemError(`The workflow has ${fault} "${word}".`, { mend: 'See "cairn log".' });
  }
  return found[0];
}

/** The revision that was last run; or, if that is the head, the one before it. */
async function usualStart({ machine: { objects }, branch }: Opened): Promise<Hash | undefined> {
  const lastRun = branch.snapshot &&
    (await readObject(objects, branch.snapshot, "snapshot")).revision;
  return lastRun && lastRun !== branch.head
    ? lastRun
    : (await readObject(objects, branch.head, "revision")).parents[0];
}

function wordsFor({ change, moved, before, after }: CellChange): string {
  const words =
    change === "same" || (change === "changed" && before?.cell.text === after?.cell.text)
      ? []
      : [change];
  const freezing = before && after && before.frozen !== after.frozen
    ? [after.frozen ? "frozen" : "thawed"]
    : [];
  return [...words, ...freezing, ...moved ? ["moved"] : []].join(", ");
}

async function show(from: Side, to: Side, isJson = false): Promise<number> {
  const diff = diffDrafts(from.draft, to.draft);
  const lines = new Map(
    [from.draft, to.draft].flatMap((draft) =>
      lineNumbers(draft).map((line, index) => [draft.entries[index].id, line] as const)
    ),
  );
  const changes = diff.cells.filter(({ change, moved }) => change !== "same" || moved);
  if (isJson) {
    const cells = changes.map((cell) => ({
      id: cell.id,
      line: lines.get(cell.id),
      change: wordsFor(cell),
      before: cell.before?.cell.text ?? null,
      after: cell.after?.cell.text ?? null,
    }));
    await printJson({ from: from.name, to: to.name, cells, files: diff.files });
    return EXIT.done;
  }
  const texts = changes.flatMap((cell) => [
    painted(`line ${lines.get(cell.id)}: ${wordsFor(cell)}`, "dim"),
    ...diffLines(cell.before?.cell.text ?? "", cell.after?.cell.text ?? "")
      .map(({ mark, text }) => painted(`${mark} ${text}`, COLOURS[mark])),
  ]);
  texts.push(
    ...diff.files.map(({ name, change }) => painted(`file "${name}": ${change}`, "yellow")),
  );
  await print(texts.map((text) => `${text}\n`).join(""));
  const short = ({ name }: Side) => name.replace(/^([0-9a-f]{8})[0-9a-f]{56}$/, "$1");
  tell(`From ${short(from)} to ${short(to)}: ${describeDiff(diff)}.`);
  return EXIT.done;
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn diff WORKFLOW [FROM] [TO] [--branch NAME] [--json]
       cairn diff FILE OTHER-FILE [--json]

Shows the cells and files that differ. FROM and TO are each a branch, the start of a revision's hash,
or ~N for the revision N before the head. TO is the head unless told. FROM is the revision that was
last run or, if that is the head, the one before it.
${WORKFLOW_HELP}

  --branch NAME  Whose head is meant; main unless told
  --json         Print JSON
  --data DIR     The data folder`,
  options: { ...BRANCH_OPTION, ...JSON_OPTION },
  operands: ["WORKFLOW", "[FROM]", "[TO]"],
  async run(call) {
    const [name, from, to] = call.operands;
    if (to === undefined && from?.endsWith(".cairn") && existsSync(name)) {
      const one = await readWorkflowFile(name);
      const other = await readWorkflowFile(from);
      const draft = parseScript(other.text, SIGNATURES, one.draft);
      return show(one, { name: from, draft }, call.options.json);
    }
    return withWorkflow(call, name, async (opened) => {
      const sideOf = async (hash: Hash | undefined): Promise<Side> =>
        hash === undefined
          ? { name: "nothing", draft: EMPTY_DRAFT }
          : { name: hash, draft: (await readDraft(opened.machine, hash)).draft };
      const start = await (from === undefined ? usualStart(opened) : revisionNamed(opened, from));
      const end = to === undefined ? opened.branch.head : await revisionNamed(opened, to);
      return show(await sideOf(start), await sideOf(end), call.options.json);
    });
  },
});
