import { checkoutOf, noteCheckout } from "../../db/checkouts.ts";
import { heldKinds } from "../../db/holdings.ts";
import { FIRST_BRANCH } from "../../db/workflows.ts";
import { ARCHIVE_TYPE, type Receipt, TRUSTS } from "../../functions/archives/format.ts";
import { sendArchive } from "../../functions/archives/send.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import { JSON_OPTION } from "./listing.ts";
import { withWorkflow, WORKFLOW_HELP } from "./opening.ts";
import { reportReceipt, TRUST_HELP } from "./receipts.ts";
import { addressOf, LINK_OPTIONS, linkTo, type ServerLink } from "./server-link.ts";
import { defineSubcommand, EXIT, FailureError, oneOf } from "./subcommand.ts";
import { showCount } from "./terminal.ts";

/** It asks even for a new workflow, so that a bad token is refused before anything is sent. */
async function headsOn(link: ServerLink): Promise<{ name: string; head: Hash }[]> {
  const answer = await (await link.request(link.id ? `/workflows/${link.id}` : "/workflows"))
    .json();
  return answer.branches ?? [];
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn push WORKFLOW [URL] [--branch NAME] [--force] [--trust pinned|all] [--json]

Sends the revisions and files that a server lacks, and prints the workflow's address there.
URL is a server's, which makes a new workflow, or a workflow's; it is remembered. No result is sent
unless the server is to trust it, which takes an administrator's token.
${WORKFLOW_HELP}

  --token TOKEN    An API token of the server; else $CAIRN_TOKEN
  --branch NAME    The server's branch; main unless told, and remembered
  --force          If both sides have changed, replace the server's head, keeping it on a branch
${TRUST_HELP}
  --json           Print JSON
  --data DIR       The data folder`,
  options: { ...LINK_OPTIONS, ...JSON_OPTION },
  operands: ["WORKFLOW", "[URL]"],
  run(call) {
    const [name, url] = call.operands;
    const { force = false, json } = call.options;
    const trust = oneOf("--trust", call.options.trust, TRUSTS);
    return withWorkflow({ ...call, options: {} }, name, async ({ machine, workflow, branch }) => {
      const last = await checkoutOf(machine.catalog, workflow.id);
      const link = linkTo(url, last, call);
      const heads = await headsOn(link);
      const theirs = heads.find(({ name }) => name === link.branch)?.head;
      const have = heads.map(({ head }) => head);
      if (
        last !== undefined && link.id !== undefined && last.address === addressOf(link, link.id)
      ) {
        have.push(last.head);
      }
      const isKnown = theirs === undefined ||
        (await heldKinds(machine.catalog, workflow.id, [theirs])).length > 0;
      if (!isKnown && !force && !have.includes(branch.head)) {
        throw new FailureError(
          `The branch "${link.branch}" has changed both here and on the server.`,
          {
            mend:
              "Nothing was sent. Push to another --branch and merge in the app, or add --force.",
          },
        );
      }
      const target = link.id === undefined ? FIRST_BRANCH : link.branch;
      const { stream } = await sendArchive(machine, workflow, {
        branches: [{ ...branch, name: target }],
        results: trust !== "none",
        have,
        progress: (done, of) => showCount(`Sending object ${done} of ${of}…`),
      });
      const path = link.id ? `/workflows/${link.id}/archive?force=${force}&` : "/archives?";
      const init = {
        method: "POST",
        headers: { "Content-Type": ARCHIVE_TYPE },
        body: stream,
        duplex: "half",
      };
      const receipt: Receipt = await (await link.request(`${path}trust=${trust}`, init)).json();
      const address = addressOf(link, receipt.id);
      await noteCheckout(machine.catalog, {
        workflow: workflow.id,
        address,
        branch: target,
        head: branch.head,
      });
      await reportReceipt("Sent", address, receipt, json);
      return EXIT.done;
    });
  },
});
