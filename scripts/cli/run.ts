import process from "node:process";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { counted } from "../../functions/chain/counted.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { revisionWith, type Settings, withSettings } from "../../functions/execute/parameters.ts";
import { readDraft } from "../../functions/execute/revisions.ts";
import { runBranch } from "../../functions/execute/run.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { lineNumbers, printScript } from "../../functions/script/print.ts";
import { REPORT_STATUSES, type RunEvent, type RunReport } from "../../functions/script/report.ts";
import { deliver, formatFor, render } from "./output.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { showStatus, tell } from "./terminal.ts";
import { checkIn, quoteProblem, readWorkflowFile } from "./workflow-file.ts";

function settingsOf(pairs: readonly string[]): Settings {
  return new Map(pairs.map((pair) => {
    const at = pair.indexOf("=");
    if (at < 1) {
      throw new ProblemError(`--set takes name=value, not "${pair}".`);
    }
    return [pair.slice(0, at), pair.slice(at + 1)];
  }));
}

/** Every cell's messages, reused or not: a warning holds for as long as its result does. */
function tellOutcome(name: string, text: string, { cells }: RunReport): void {
  for (const { line, messages, problem } of cells) {
    for (const { level, text } of messages) {
      tell(`line ${line}: ${level === "warning" ? "warning: " : ""}${text}`);
    }
    if (problem !== undefined) {
      tell(quoteProblem(name, text, problem));
    }
  }
  const counts = REPORT_STATUSES.filter((status) => status !== "inert")
    .map((status) => ({ status, count: cells.filter((cell) => cell.status === status).length }))
    .filter(({ count }) => count > 0);
  const total = counts.reduce((sum, { count }) => sum + count, 0);
  const parts = counts.map(({ status, count }) => `${count} ${status}`).join(", ");
  tell(total === 0 ? "There is no cell to run." : `${counted(total, "cell")}: ${parts}.`);
}

export const subcommand = defineSubcommand({
  help:
    `Usage: cairn run FILE [--format table|csv|json|arrow] [-o FILE] [--set NAME=VALUE] [--report FILE]

Runs what has not been run before, and prints the last output. Files are found relative to FILE.

  --format FORMAT    Without it, the format that -o's ending names, or else a table to read
  -o, --output FILE  Write the output to FILE
  --set NAME=VALUE   Give a parameter another value for this run; may be repeated
  --report FILE      Write the run report, as JSON, to FILE
  --data DIR         The data folder

Exits with 0 when all is done, 1 when a cell failed, and 2 for bad usage or syntax.`,
  options: {
    format: { type: "string" },
    output: { type: "string", short: "o" },
    set: { type: "string", multiple: true },
    report: { type: "string" },
  },
  operands: ["FILE"],
  async run({ options, operands: [name], data }) {
    const format = formatFor(options.format, options.output);
    const settings = settingsOf(options.set ?? []);
    const file = await readWorkflowFile(name);
    withSettings(file.draft, settings);

    const machine = await openMachine({ data });
    const interruption = new AbortController();
    // A second Ctrl-C ends the process at once.
    process.once("SIGINT", () => interruption.abort());
    try {
      const user = await ensureUser(machine.catalog, OWNER);
      showStatus("Reading files…");
      const place = await checkIn(machine, user, file);
      const revision = await revisionWith(machine, place, settings);
      const { draft } = await readDraft(machine, revision);
      const lines = lineNumbers(draft);
      const notify = (event: RunEvent) => {
        if (event.type === "running" || event.type === "progress") {
          const index = draft.entries.findIndex(({ id }) => id === event.id);
          const done = event.type === "progress" ? ` ${Math.round(100 * event.fraction)}%` : "";
          showStatus(`line ${lines[index]}: ${draft.entries[index].cell.command}…${done}`);
        }
      };
      const { signal } = interruption;
      const { report, states } = await runBranch(machine, place, {
        user: user.id,
        revision,
        signal,
        notify,
      });
      tellOutcome(name, printScript(draft), report);
      if (options.report !== undefined) {
        await deliver([`${JSON.stringify(report, null, 2)}\n`], options.report);
      }
      const thawed = states.filter(({ entry }) => !entry.frozen);
      const output = thawed.at(-1)?.current;
      if (output !== undefined && !signal.aborted) {
        await deliver(render(machine.objects, output, format), options.output);
      }
      const isDone = thawed.every(({ status }) => status === "done");
      return signal.aborted ? EXIT.interrupted : isDone ? EXIT.done : EXIT.failed;
    } finally {
      machine.close();
    }
  },
});
