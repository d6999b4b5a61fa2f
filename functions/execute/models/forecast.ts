/**
 * How many model calls a cell would make. Its command is run with a host that only counts what it
 * is asked, so the count is of the very requests that a run makes. Nothing is recorded.
 */
import { ObjectBatch } from "../../../db/object-batch.ts";
import type { Workflow } from "../../../db/workflows.ts";
import type { Draft } from "../../chain/draft.ts";
import type { Hash } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { CellState } from "../../chain/states.ts";
import { SIGNATURES } from "../../commands/signatures.ts";
import { addUsage, NO_USAGE, type Usage } from "../../script/model-use.ts";
import { paysForModel } from "../../script/paying.ts";
import { setupIn } from "../../script/setup.ts";
import { unnest } from "../../script/wiring.ts";
import { computeInto } from "../action.ts";
import type { Answers } from "../answers.ts";
import { knownStates } from "../known.ts";
import type { Place } from "../revisions.ts";
import type { Services } from "../services.ts";
import { planOfTalks, recallTalks } from "./chat.ts";
import { surveyEmbeddings } from "./embeddings.ts";

export type Forecast = Pick<Usage, "planned" | "stored"> & { readonly key: Hash };

const UNASKED = { text: "", inputTokens: 0, outputTokens: 0, failure: "It was not asked." };

/** Nothing for a cell that has a result, lacks an input, would fail, or is made of steps. */
export async function forecastOf(
  services: Services,
  workflow: Workflow,
  { action, key, kinds, result }: CellState,
): Promise<Forecast | undefined> {
  const isDue = action && key && kinds && !result;
  if (!isDue || !paysForModel(action, SIGNATURES, setupIn(action.args))) {
    return undefined;
  }
  // A command on its own asks once, so the rest of its work can be spared.
  const isAlone = unnest(action, SIGNATURES).length === 1;
  let usage: Usage | undefined;
  function count(more: Partial<Usage>): void {
    usage = addUsage(usage ?? NO_USAGE, more);
    if (isAlone) {
      throw new ProblemError("The calls are counted.");
    }
  }
  // What one group or repetition is to pay for, the next will find stored.
  const seen = new Set<string>();
  const isNew = (...request: unknown[]) => seen.size < seen.add(JSON.stringify(request)).size;
  const answers: Answers = {
    async chat(request, asker) {
      const { model, temperature } = request;
      const conversations = request.conversations.filter((one) => isNew(model, temperature, one));
      count(planOfTalks(await recallTalks({ ...request, conversations }, asker)));
      return request.conversations.map(() => [UNASKED]);
    },
    async embeddings({ model, texts }, asker) {
      const unseen = texts.filter((text) => isNew(model, text));
      const { found, batches } = await surveyEmbeddings({ model, texts: unseen }, asker);
      count({ planned: batches.length, stored: found.length });
      return texts.map(() => Float32Array.of(1));
    },
  };
  const batch = new ObjectBatch(services.objects);
  const execution = { workflow, user: workflow.owner, signal: new AbortController().signal };
  try {
    await computeInto(batch, { ...services, answers }, { action, key, kinds }, execution);
    usage ??= NO_USAGE;
  } catch (error) {
    if (!(error instanceof ProblemError)) {
      throw error;
    }
    usage = isAlone ? usage : undefined;
  } finally {
    await batch.abandon();
  }
  return usage && { key, planned: usage.planned, stored: usage.stored };
}

/** By the id of each cell that has one. */
export async function forecastsOf(
  services: Services,
  place: Place,
  draft: Draft,
): Promise<Map<string, Forecast>> {
  const forecasts = new Map<string, Forecast>();
  for (const state of (await knownStates(services, place, draft)).states) {
    const forecast = await forecastOf(services, place.workflow, state);
    if (forecast !== undefined) {
      forecasts.set(state.entry.id, forecast);
    }
  }
  return forecasts;
}
