/** As `cairn run` on an empty data folder: the files are copied in, and every step is flushed. */
import { join } from "node:path";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { runBranch } from "../../functions/execute/run.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { render } from "../cli/output.ts";
import { checkIn, readWorkflowFile } from "../cli/workflow-file.ts";
import { DATA, measure, SCRATCH } from "./contender.ts";

const machine = await openMachine({ data: SCRATCH, variables: {} });
const user = await ensureUser(machine.catalog, OWNER);

await measure(async () => {
  const place = await checkIn(machine, user, await readWorkflowFile(join(DATA, "flights.cairn")));
  const { report, states } = await runBranch(machine, place, { user: user.id });
  const output = states.at(-1)?.current;
  if (output === undefined || report.cells.some(({ status }) => status === "reused")) {
    throw new Error(`The run was not whole and cold: ${JSON.stringify(report)}`);
  }
  const pieces = await Array.fromAsync(render(machine.objects, output, "json"));
  const decoder = new TextDecoder();
  return JSON.parse(
    pieces.map((piece) => typeof piece === "string" ? piece : decoder.decode(piece)).join(""),
  );
});
machine.close();
