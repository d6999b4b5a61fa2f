/** What is known of a revision without running anything. */
import { commit } from "../../db/catalog.ts";
import { hold } from "../../db/holdings.ts";
import { lastAttempts, resultsFor, resultsOfSnapshot } from "../../db/results.ts";
import { shareSetup } from "../../db/setup.ts";
import type { Draft } from "../chain/draft.ts";
import type { Hash } from "../chain/hash.ts";
import type { Result } from "../chain/objects.ts";
import { type Attempt, type CellState, deriveStates } from "../chain/states.ts";
import { readObject } from "../chain/store.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import type { Setup } from "../script/setup.ts";
import { needsIn, recipeFrom } from "../script/wiring.ts";
import type { Place } from "./revisions.ts";
import type { Services } from "./services.ts";

/** The hosts' set-up, with this host's part brought up to date. Most drafts need none. */
export async function setupFor(services: Services, draft: Draft): Promise<Setup> {
  const { catalog, setup, models } = services;
  const all = draft.entries.flatMap(({ cell }) => needsIn(cell, SIGNATURES) ?? []);
  if (all.length === 0) {
    return {};
  }
  const environments = all.flatMap((needs) => needs.environments);
  const packages = all.flatMap((needs) => needs.packages);
  const isOfModels = all.every((needs) => needs.models) &&
    environments.length + packages.length === 0;
  const shared = isOfModels
    ? {}
    : await shareSetup(catalog, await setup?.({ environments, packages }) ?? {});
  return all.some((needs) => needs.models) ? { ...shared, models } : shared;
}

/**
 * The results of a branch's last run, by key. Each key depends on the result above it, so finding
 * them one by one would take a query for each cell; these come together, and most still apply.
 */
export async function lastResults(
  { catalog, objects }: Services,
  { workflow, branch }: Place,
): Promise<Map<Hash, Result>> {
  if (branch.snapshot === null) {
    return new Map();
  }
  const [hashes] = await Promise.all([
    resultsOfSnapshot(catalog, workflow.owner, branch.snapshot),
    objects.prefetch(branch.snapshot, "result"),
  ]);
  const results = await Promise.all(hashes.map((hash) => readObject(objects, hash, "result")));
  return new Map(results.map((result) => [result.key, result]));
}

export async function knownStates(
  services: Services,
  place: Place,
  draft: Draft,
  asked?: ReadonlySet<string>,
  { run, runId }: { readonly run?: string; readonly runId?: string } = {},
): Promise<{ states: CellState[]; attempts: Map<Hash, Attempt>; setup: Setup }> {
  const { catalog, objects } = services;
  const { id, owner } = place.workflow;
  const [results, setup] = await Promise.all([
    lastResults(services, place),
    setupFor(services, draft),
  ]);
  const recipe = recipeFrom(SIGNATURES, run, setup, runId);
  const lacking = new Set<Hash>();
  while (true) {
    const keys = deriveStates(draft, { recipe, results, attempts: new Map(), asked })
      .flatMap(({ key, result }) => key && !result && !lacking.has(key) ? [key] : []);
    if (keys.length === 0) {
      break;
    }
    keys.forEach((key) => lacking.add(key));
    const found = await resultsFor(catalog, owner, keys, id);
    // A result from another of the owner's workflows becomes this one's too.
    const borrowed = found.filter(({ isHeld }) => !isHeld);
    await commit(
      catalog,
      borrowed.map(({ result }) => hold(catalog, id, { hash: result, kind: "result" })),
    );
    await Promise.all(found.map(async ({ key, result }) => {
      results.set(key, await readObject(objects, result, "result"));
      lacking.delete(key);
    }));
  }
  const attempts = lacking.size === 0 ? new Map() : await lastAttempts(catalog, id, [...lacking]);
  return { states: deriveStates(draft, { recipe, results, attempts, asked }), attempts, setup };
}
