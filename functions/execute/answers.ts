/** A host's side of `commands/requests.ts`. Answers are given on the main thread. */
import type { ObjectBatch } from "../../db/object-batch.ts";
import type { Workflow } from "../../db/workflows.ts";
import type { Action } from "../chain/objects.ts";
import { DeclinedError } from "../chain/problem.ts";
import type { AnswerOf, Ask, RequestName, RequestOf } from "../commands/requests.ts";
import type { Usage } from "../script/model-use.ts";
import type { Services } from "./services.ts";

/** The attempt on whose behalf a request is made. */
export type Asker = {
  readonly services: Services;
  readonly workflow: Workflow;
  readonly user: string;
  readonly action: Action;
  /** What is written here is committed with the result. */
  readonly batch: ObjectBatch;
  readonly signal: AbortSignal;
  progress(fraction: number): void;
  /** Adds to what the cell asks of a model in this run. */
  spend(more: Partial<Usage>): void;
};

export type Answers = {
  readonly [Name in RequestName]?: (
    request: RequestOf<Name>,
    asker: Asker,
  ) => Promise<AnswerOf<Name>>;
};

export function askingAs(asker: Asker): Ask {
  return async (name, request) => {
    const answer = asker.services.answers[name];
    if (answer === undefined) {
      throw new DeclinedError(`This host does not offer ${name}.`, {
        mend: "Run the workflow on one that does; its result then serves here too.",
      });
    }
    return await Reflect.apply(answer, undefined, [request, asker]);
  };
}
