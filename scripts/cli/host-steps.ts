/** Lets the user at the terminal run the host steps of a workflow file. */
import { dirname } from "node:path";
import type { Draft } from "../../functions/chain/draft.ts";
import type { Answers } from "../../functions/execute/answers.ts";
import { waitingApproval } from "../../functions/execute/approvals.ts";
import type { Machine } from "../../functions/hosts/machine.ts";
import { hostAnswers, type HostOptions } from "../../functions/hosts/steps/answers.ts";
import { requireConsent } from "./consent.ts";
import { tell } from "./terminal.ts";

/** Steps mostly wait, so more of them go at once than there are cores. */
const USUAL_JOBS = 8;

export function withHostSteps(
  machine: Machine,
  { path, draft }: { readonly path: string; readonly draft: Draft },
  options: Pick<HostOptions, "doing"> & { readonly allowsHost?: boolean; readonly jobs?: number },
): Machine {
  const { hostStep, hostRows } = hostAnswers({
    variables: machine.settings.variables,
    folder: dirname(path),
    draft,
    doing: options.doing,
    // deno-lint-ignore no-control-regex
    log: (label, line) => tell(`${label} | ${line.replace(/\x1b\[[\d;?]*[A-Za-z]/g, "")}`),
  });
  const answers: Answers = {
    ...machine.answers,
    hostRows,
    approval: waitingApproval(({ question, workflow, key }) =>
      tell(`${question} Answer in the app, or with: cairn approve ${workflow} ${key.slice(0, 8)}`)
    ),
    async hostStep(request, asker) {
      await requireConsent(asker, options.allowsHost);
      return hostStep(request, asker);
    },
  };
  return {
    ...machine,
    answers,
    concurrency: options.jobs ?? Math.max(machine.concurrency, USUAL_JOBS),
  };
}
