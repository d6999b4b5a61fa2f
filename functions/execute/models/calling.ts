/** What the calls of one request have in common: their limit, their count, and when they give up. */
import { counted } from "../../chain/counted.ts";
import { DeclinedError, ProblemError } from "../../chain/problem.ts";
import type { ModelEndpoint, Signals } from "../../network/model-endpoint.ts";
import type { Usage } from "../../script/model-use.ts";
import type { Asker } from "../answers.ts";

export type ModelHost = {
  /** None, if the operator has set no address. */
  readonly endpoint?: () => Promise<ModelEndpoint>;
  /** How many calls one command may make. */
  readonly mostCalls: number;
};

/** Says what is about to be spent, unless that is not allowed. */
export function openEndpoint(
  { endpoint, mostCalls }: ModelHost,
  plan: Pick<Usage, "planned" | "stored">,
  asker: Asker,
): Promise<ModelEndpoint> {
  if (endpoint === undefined) {
    throw new DeclinedError("No model endpoint is set.", {
      mend: "Set OPENAI_BASE_URL and OPENAI_API_KEY where Cairn runs: the address is " +
        "https://api.openai.com/v1, or that of any compatible server.",
    });
  }
  if (plan.planned > mostCalls) {
    throw new ProblemError(
      `This needs ${counted(plan.planned, "model call")}, and a command may make ` +
        `${counted(mostCalls, "call")}.`,
      { mend: "Filter or chunk first. CAIRN_MODEL_CALLS sets this limit." },
    );
  }
  asker.spend(plan);
  return endpoint();
}

/**
 * Works through the items, some at a time. After an error it starts no more, but lets the calls
 * under way end and be stored, since they are paid for.
 */
export async function inParallel<Item>(
  items: readonly Item[],
  concurrency: number,
  cancel: AbortSignal,
  work: (item: Item, signals: Signals) => Promise<void>,
): Promise<void> {
  const failure = new AbortController();
  const halt = AbortSignal.any([cancel, failure.signal]);
  let next = 0;
  await Promise.all(Array.from({ length: concurrency }, async () => {
    while (next < items.length && !halt.aborted) {
      await work(items[next++], { cancel, halt }).catch((error) => failure.abort(error));
    }
  }));
  halt.throwIfAborted();
}

/** A count from an endpoint's `usage`, which some leave out. */
export function tokensIn(count: unknown): number {
  return typeof count === "number" && Number.isSafeInteger(count) && count > 0 ? count : 0;
}
