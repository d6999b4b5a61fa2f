import { existsSync } from "node:fs";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { checkoutOf, noteCheckout } from "../../db/checkouts.ts";
import { claimedSnapshots } from "../../db/claims.ts";
import { markForeign } from "../../db/foreign.ts";
import { FIRST_BRANCH, membershipOf } from "../../db/workflows.ts";
import { DivergedError, TRUSTS } from "../../functions/archives/format.ts";
import { receiveBranches, receiveWorkflow } from "../../functions/archives/receive.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { type Place, readDraft } from "../../functions/execute/revisions.ts";
import type { Machine } from "../../functions/hosts/machine.ts";
import { JSON_OPTION } from "./listing.ts";
import { isId, placeNamed, withMachine, WORKFLOW_HELP } from "./opening.ts";
import { reportReceipt, TRUST_HELP } from "./receipts.ts";
import { addressOf, LINK_OPTIONS, linkTo } from "./server-link.ts";
import { defineSubcommand, EXIT, FailureError, oneOf } from "./subcommand.ts";
import { showCount } from "./terminal.ts";
import { checkIn, pathOf, readWorkflowFile } from "./workflow-file.ts";
import { writeWorkingCopy } from "./working-copy.ts";

/** A file is saved first, so that nothing that was typed in it can be lost. */
async function localPlace(machine: Machine, name: string): Promise<Place | undefined> {
  const owner = await ensureUser(machine.catalog, OWNER);
  if (existsSync(name)) {
    return checkIn(machine, owner, await readWorkflowFile(name));
  }
  const id = isId(name)
    ? name
    : (await membershipOf(machine.catalog, owner.id, { path: await pathOf(name) }))?.workflow.id;
  return id === undefined ? undefined : placeNamed(machine, id);
}

function explainDivergence(error: unknown): never {
  throw !(error instanceof DivergedError) ? error : new FailureError(
    "The workflow has changed both here and on the server.",
    { mend: "Nothing was changed. Push to another --branch and merge in the app, or add --force." },
  );
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn pull WORKFLOW [URL] [--branch NAME] [--force] [--trust pinned|all] [--json]

Gets the revisions and files that are not here yet. For a file, which may be a new one, it writes the
text there, and the files that it reads beside it. URL is the workflow's address in the app; it is
remembered. Results come only if they are to be trusted.
${WORKFLOW_HELP}

  --token TOKEN    An API token of the server; else $CAIRN_TOKEN
  --branch NAME    The server's branch; main unless told, and remembered
  --force          If both sides have changed, replace the head here, keeping it on a branch
${TRUST_HELP}
  --json           Print JSON
  --data DIR       The data folder`,
  options: { ...LINK_OPTIONS, ...JSON_OPTION },
  operands: ["WORKFLOW", "[URL]"],
  run(call) {
    const [name, url] = call.operands;
    const { force = false, json } = call.options;
    const trust = oneOf("--trust", call.options.trust, TRUSTS);
    return withMachine(call, async (machine) => {
      const { catalog } = machine;
      const path = isId(name) ? undefined : await pathOf(name);
      const place = await localPlace(machine, name);
      const last = place && await checkoutOf(catalog, place.workflow.id);
      const link = linkTo(url, last, call);
      if (link.id === undefined) {
        throw new ProblemError(`Name a workflow of the server: ${addressOf(link, "ID")}`);
      }
      const claims = place ? await claimedSnapshots(catalog, place.workflow.id) : [];
      const have = [place?.branch.head, place?.branch.snapshot, last?.head, claims[0]?.snapshot];
      const query = new URLSearchParams({
        branch: link.branch,
        results: String(trust !== "none"),
        have: have.filter(Boolean).join(),
      });
      const { body } = await link.request(`/workflows/${link.id}/archive?${query}`);
      const source = body ?? new Blob().stream();
      const receiving = {
        user: await ensureUser(catalog, OWNER),
        trust,
        progress: (done: number) => showCount(`Getting object ${done}…`),
      };
      const receipt = place === undefined
        ? await receiveWorkflow(machine, source, { ...receiving, path })
        : await receiveBranches(machine, place.workflow, source, {
          ...receiving,
          force,
          as: FIRST_BRANCH,
        })
          .catch(explainDivergence);

      const [{ head, offered }] = receipt.branches;
      if (head !== place?.branch.head) {
        await markForeign(catalog, receipt.id);
      }
      if (path !== undefined && (head !== place?.branch.head || !existsSync(path))) {
        const saved = place && await readDraft(machine, place.branch.head);
        await writeWorkingCopy(machine, head, path, saved?.draft.files ?? {});
      }
      const address = addressOf(link, link.id);
      await noteCheckout(catalog, {
        workflow: receipt.id,
        address,
        branch: link.branch,
        head: offered,
      });
      await reportReceipt("Got", name, receipt, json);
      return EXIT.done;
    });
  },
});
