/** Which cells a run takes, and which of them can go at once. */
import type { Draft } from "../../functions/chain/draft.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { deriveStates } from "../../functions/chain/states.ts";
import { suggest } from "../../functions/chain/suggest.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { type PlannedCell, planOf } from "../../functions/execute/plan.ts";
import type { Place } from "../../functions/execute/revisions.ts";
import type { Services } from "../../functions/execute/services.ts";
import { listIn } from "../../functions/script/host-options.ts";
import { recipeFrom, unnest } from "../../functions/script/wiring.ts";
import { excerptOf, printJson, printLines } from "./listing.ts";
import { EXIT } from "./subcommand.ts";
import { tell } from "./terminal.ts";

function needsIn(draft: Draft): (readonly number[])[] {
  const nothing = { recipe: recipeFrom(SIGNATURES), results: new Map(), attempts: new Map() };
  return deriveStates(draft, nothing).map(({ needs }) => needs);
}

/** The host steps that have none of these tags, and that no step with one reads from. */
export function stepsLeftOut(draft: Draft, tags: string): Set<string> {
  const own = draft.entries.map(({ cell }) =>
    unnest(cell, SIGNATURES).flatMap(([, args]) => cell.turn ? listIn(args.tags) : [])
  );
  const wanted = listIn(tags);
  const unknown = wanted.length === 0 ? "" : wanted.find((tag) => !own.flat().includes(tag));
  if (unknown !== undefined) {
    throw new ProblemError(`No step has the tag "${unknown}".`, {
      mend: suggest(unknown, [...new Set(own.flat())], "tags"),
    });
  }
  const unordered = draft.entries.map((entry) => ({
    ...entry,
    cell: { ...entry.cell, turn: undefined },
  }));
  const needs = needsIn({ ...draft, entries: unordered });
  const taken = new Set(
    [...own.keys()].filter((index) => own[index].some((tag) => wanted.includes(tag))),
  );
  taken.forEach((index) => needs[index].forEach((above) => taken.add(above)));
  return new Set(
    draft.entries.filter(({ cell }, index) => cell.turn && !taken.has(index)).map(({ id }) => id),
  );
}

export async function printWaves(
  services: Services,
  place: Place,
  draft: Draft,
  options: { runId?: string; leftOut?: ReadonlySet<string>; isJson: boolean },
): Promise<number> {
  const planned = await planOf(services, place, draft, options.runId);
  const waves: PlannedCell[][] = [];
  /** For each cell, how many waves must have passed for it to be done. */
  const depths: number[] = [];
  for (const [index, needs] of needsIn(draft).entries()) {
    const cell = planned.find(({ id }) => id === draft.entries[index].id);
    const depth = Math.max(0, ...needs.map((above) => depths[above]));
    const runs = cell && ["run", "maybe"].includes(cell.plan) && !options.leftOut?.has(cell.id);
    if (runs) {
      (waves[depth] ??= []).push(cell);
    }
    depths.push(runs ? depth + 1 : depth);
  }
  const failing = planned.filter(({ plan }) => plan === "fail");
  await (options.isJson ? printJson({ waves, failing }) : printLines(
    waves.flatMap((cells, wave) =>
      cells.map((cell, at) => ({
        fields: [at ? "" : `wave ${wave + 1}`, `line ${cell.line}`, excerptOf(cell), cell.reason],
      }))
    ),
  ));
  failing.forEach(({ line, reason }) => tell(`line ${line} would fail: ${reason}`));
  if (waves.length + failing.length === 0) {
    tell("There is nothing to run.");
  }
  return failing.length > 0 ? EXIT.failed : EXIT.done;
}
