/** The two ways to answer a `wait for approval` cell: a terminal waits, and a server comes back. */
import {
  type Approval,
  askApproval,
  closeApproval,
  decisionOn,
  openApprovals,
} from "../../db/approvals.ts";
import type { Catalog } from "../../db/catalog.ts";
import { hashObject } from "../chain/hash.ts";
import { DeclinedError, ProblemError } from "../chain/problem.ts";
import type { Answers } from "./answers.ts";

const LOOK_MS = 250;

function answerOf(decision: Approval["decision"]): { by: string } {
  if (decision === null) {
    throw new ProblemError("Nobody approved within the timeout.", { subject: "timeout" });
  }
  if (!decision.approved) {
    throw new ProblemError(`${decision.by} refused.`, { mend: "The next run asks again." });
  }
  return { by: decision.by };
}

/** `announce` tells the user that the question is open. */
export function waitingApproval(
  announce: (asked: Pick<Approval, "workflow" | "key" | "question">) => void,
): Answers["approval"] {
  return async ({ timeoutMs, ...asked }, { services: { catalog }, workflow, action, signal }) => {
    const name = { workflow: workflow.id, key: hashObject(action) };
    await askApproval(catalog, { ...name, ...asked, errand: null }, timeoutMs);
    try {
      for (let looks = 0;; looks++) {
        const decision = await decisionOn(catalog, name);
        if (decision !== "open") {
          return answerOf(decision);
        }
        if (looks === 0) {
          announce({ ...name, ...asked });
        }
        await new Promise((resolve) => setTimeout(resolve, LOOK_MS));
        signal.throwIfAborted();
      }
    } finally {
      await closeApproval(catalog, name);
    }
  };
}

/** A cell's key changes with the steps above it, so an earlier run may have asked under another. */
async function closeOvertaken(
  catalog: Catalog,
  { workflow, key, typed }: Pick<Approval, "workflow" | "key" | "typed">,
  own: NonNullable<Approval["errand"]>,
): Promise<void> {
  for (const { errand, ...other } of await openApprovals(catalog, workflow)) {
    const isEarlier = errand?.branch === own.branch && errand.resume !== own.resume;
    // Runs of one head with different parameters stand side by side.
    const isOvertaken = isEarlier && (errand.head !== own.head || errand.revision === own.revision);
    if (isOvertaken && other.typed === typed && other.key !== key) {
      await closeApproval(catalog, other);
    }
  }
}

/** A handler cannot wait for a person. It leaves the question, with all that carries its run on. */
export function leavingApproval(errand: NonNullable<Approval["errand"]>): Answers["approval"] {
  return async ({ timeoutMs, ...asked }, { services: { catalog }, workflow, action }) => {
    const name = { workflow: workflow.id, key: hashObject(action) };
    await closeOvertaken(catalog, { ...name, ...asked }, errand);
    await askApproval(catalog, { ...name, ...asked, errand }, timeoutMs);
    const decision = await decisionOn(catalog, name);
    if (decision === "open") {
      throw new DeclinedError("This cell is waiting for approval.");
    }
    await closeApproval(catalog, name);
    return answerOf(decision);
  };
}
