import { claimedSnapshots } from "../../db/claims.ts";
import { hashesStarting } from "../../db/places.ts";
import { counted } from "../../functions/chain/counted.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { presentSnapshot } from "../../functions/execute/snapshot-states.ts";
import { type Verdict, verifySnapshot } from "../../functions/upkeep/verify.ts";
import { excerptOf, JSON_OPTION, printJson, printLines } from "./listing.ts";
import { BRANCH_OPTION, type Opened, withWorkflow, WORKFLOW_HELP } from "./opening.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { type Colour, showStatus, tell } from "./terminal.ts";

const COLOURS: Readonly<Record<Verdict["status"], Colour>> = {
  same: "green",
  different: "red",
  failed: "red",
  absent: "yellow",
  pinned: "dim",
};

async function chooseSnapshot(opened: Opened, start: string | undefined): Promise<Hash> {
  const { machine, workflow, branch } = opened;
  const claims = await claimedSnapshots(machine.catalog, workflow.id);
  if (start === undefined) {
    const claimed = claims.find(({ revision }) => revision === branch.head)?.snapshot;
    if (claimed !== undefined) {
      tell("Verifying the results that were imported.");
    }
    return claimed ?? await presentSnapshot(machine, opened);
  }
  const found = new Set(
    !/^[0-9a-f]{4,64}$/.test(start) ? [] : [
      ...await hashesStarting(machine.catalog, workflow.id, "snapshot", start),
      ...claims.map(({ snapshot }) => snapshot).filter((hash) => hash.startsWith(start)),
    ],
  );
  if (found.size !== 1) {
    const fault = found.size === 0 ? "no snapshot" : "more than one snapshot";
    throw new ProblemError(`The workflow has ${fault} "${start}".`);
  }
  return [...found][0];
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn verify WORKFLOW [--snapshot HASH] [--branch NAME] [--json]

Executes every cell again, reusing nothing, and compares each hash with the one recorded. Pinned
cells and effects cannot be repeated, so they are taken as they are and listed last.
${WORKFLOW_HELP}

  --snapshot HASH  From a run report or a share; its start will do. Without it, the results that
                   were imported for the head, or else the head's own
  --branch NAME    main unless told
  --json           Print JSON
  --data DIR       The data folder

Exits with 1 if a cell gives something else, fails, or has no result to compare with.`,
  options: { snapshot: { type: "string" }, ...BRANCH_OPTION, ...JSON_OPTION },
  operands: ["WORKFLOW"],
  run: (call) =>
    withWorkflow(call, call.operands[0], async (opened) => {
      const snapshot = await chooseSnapshot(opened, call.options.snapshot);
      const all = await verifySnapshot(opened.machine, opened.workflow, snapshot, showStatus);
      const pinned = all.filter(({ status }) => status === "pinned");
      const cells = all.filter(({ status }) => status !== "pinned");
      const same = cells.filter(({ status }) => status === "same").length;
      const verified = same === cells.length;
      const lines = [...cells, ...pinned].map((cell) => ({
        fields: [`line ${cell.line}`, cell.status, excerptOf(cell), cell.detail ?? ""],
        colour: COLOURS[cell.status],
      }));
      await (call.options.json
        ? printJson({ snapshot, verified, cells, pinned })
        : printLines(lines));
      const apart = pinned.length > 0 ? `, and ${pinned.length} pinned could not be run again` : "";
      tell(
        `Snapshot ${snapshot.slice(0, 12)}: ${same} of ${
          counted(cells.length, "cell")
        } gave the same hashes${apart}.`,
      );
      return verified ? EXIT.done : EXIT.failed;
    }),
});
