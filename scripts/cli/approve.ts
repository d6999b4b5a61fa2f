import { ensureUser, OWNER } from "../../db/accounts.ts";
import { decideApproval, openApprovals } from "../../db/approvals.ts";
import { membershipOf } from "../../db/workflows.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { isId, withExistingData } from "./opening.ts";
import { defineSubcommand, EXIT, FailureError } from "./subcommand.ts";
import { tell } from "./terminal.ts";
import { pathOf } from "./workflow-file.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn approve WORKFLOW [KEY] [--refuse]

Answers a "wait for approval" cell. WORKFLOW is a file, or an id that "cairn list" shows. If several
questions are open, they are listed, each with the KEY that chooses it.

  --refuse    Fail the cell instead
  --data DIR  The data folder`,
  options: { refuse: { type: "boolean" } },
  operands: ["WORKFLOW", "[KEY]"],
  run: (call) =>
    withExistingData(call, async ({ catalog }) => {
      const [name, start = ""] = call.operands;
      const owner = await ensureUser(catalog, OWNER);
      const id = isId(name)
        ? name
        : (await membershipOf(catalog, owner.id, { path: await pathOf(name) }))?.workflow.id ?? "";
      const open = (await openApprovals(catalog, id)).filter(({ key }) => key.startsWith(start));
      if (open.length > 1) {
        const listed = open.map(({ key, question }) => `\n  ${key.slice(0, 8)}  ${question}`);
        throw new ProblemError(`Several questions are open. Add one's key:${listed.join("")}`);
      }
      const decision = { approved: !call.options.refuse, by: owner.name };
      if (open.length === 0 || !await decideApproval(catalog, open[0], decision)) {
        throw new FailureError("No such question is open.");
      }
      tell(`${decision.approved ? "Approved" : "Refused"}: ${open[0].question}`);
      if (open[0].errand !== null) {
        tell("A server's run asked this. The next run there takes the answer.");
      }
      return EXIT.done;
    }),
});
