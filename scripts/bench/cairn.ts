/** As `cairn run` on an empty data folder: the files are copied in, and every step is flushed. */
import { join } from "node:path";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { EMPTY_DRAFT } from "../../functions/chain/draft.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
// A machine imports this when it first computes. Imports count as start-up, for the peers too.
import "../../functions/execute/compute.ts";
import { runBranch } from "../../functions/execute/run.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { parseScript } from "../../functions/script/parse.ts";
import { render } from "../cli/output.ts";
import { checkIn, readWorkflowFile, type WorkflowFile } from "../cli/workflow-file.ts";
import { DATA, measure, SCRATCH } from "./contender.ts";
import type { Rows } from "./flights.ts";

const machine = await openMachine({ data: SCRATCH, variables: {} });
const user = await ensureUser(machine.catalog, OWNER);
const read = () => readWorkflowFile(join(DATA, "flights.cairn"));

async function run(file: WorkflowFile, isCold: boolean): Promise<Rows> {
  const place = await checkIn(machine, user, file);
  const { report, states } = await runBranch(machine, place, { user: user.id });
  const output = states.at(-1)?.current;
  const isReused = report.cells.some(({ status }) => status === "reused");
  if (output === undefined || isReused === isCold || report.cells.at(-1)?.status !== "ran") {
    throw new Error(`Other cells ran than were meant to: ${JSON.stringify(report)}`);
  }
  const pieces = await Array.fromAsync(render(machine.objects, output, "json"));
  const decoder = new TextDecoder();
  return JSON.parse(
    pieces.map((piece) => typeof piece === "string" ? piece : decoder.decode(piece)).join(""),
  );
}

await measure(async () => run(await read(), true), async () => {
  const file = await read();
  const text = file.text.replace("mean(pace)", "max(pace)");
  return run({ ...file, text, draft: parseScript(text, SIGNATURES, EMPTY_DRAFT) }, false);
});
machine.close();
