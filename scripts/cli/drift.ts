import { OWNER } from "../../db/accounts.ts";
import { ownKeys } from "../../db/last-runs.ts";
import { counted } from "../../functions/chain/counted.ts";
import type { Draft } from "../../functions/chain/draft.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import type { CellState } from "../../functions/chain/states.ts";
import { readObject } from "../../functions/chain/store.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { knownStates } from "../../functions/execute/known.ts";
import { withSettings } from "../../functions/execute/parameters.ts";
import { checkOnly, findingsOf } from "../../functions/hosts/steps/drift.ts";
import { lineNumbers } from "../../functions/script/print.ts";
import { isMarked, unnest } from "../../functions/script/wiring.ts";
import { withHostSteps } from "./host-steps.ts";
import { JSON_OPTION, printJson, printLines } from "./listing.ts";
import { isId, type Opened, withWorkflow } from "./opening.ts";
import { settingsOf } from "./settings.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { showStatus, tell } from "./terminal.ts";
import { pathOf } from "./workflow-file.ts";

type Check = {
  readonly line: number;
  readonly step: string;
  readonly status: "holds" | "drifted" | "not run";
  readonly detail: string;
};

const COLOURS = { "holds": "green", "drifted": "red", "not run": "yellow" } as const;

/** A step with `always` is keyed by its run, and so are the checks below it. */
async function lastRun(
  { machine, workflow }: Opened,
  draft: Draft,
  runId: string | undefined,
): Promise<string | undefined> {
  if (!draft.entries.some(({ cell }) => cell.turn && isMarked(cell, "effect", SIGNATURES))) {
    return undefined;
  }
  for (const key of await ownKeys(machine.catalog, workflow.id)) {
    for (const [, args] of unnest(await readObject(machine.objects, key, "action"), SIGNATURES)) {
      if (args.always && args.runId === runId) {
        return String(args.run);
      }
    }
  }
}

function isStep({ entry }: CellState): boolean {
  return entry.cell.turn !== undefined && !entry.frozen;
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn drift FILE [--set NAME=VALUE] [--run-id ID] [--json]

Runs the checks of the host steps that are done: verify, skip_if=, check=, and whether each edited
file is still right. It runs no step, and forgets none: "cairn refresh FILE --line N" does that.

  --set NAME=VALUE  As the run had it; may be repeated
  --run-id ID       As the run had it
  --allow-host      Let a pulled or imported workflow run code with your rights, without asking
  --json            Print JSON
  --data DIR        The data folder

Exits with 1 if a check fails, or a step has not run.`,
  options: {
    set: { type: "string", multiple: true },
    "run-id": { type: "string" },
    "allow-host": { type: "boolean" },
    ...JSON_OPTION,
  },
  operands: ["FILE"],
  run(call) {
    const { operands: [name], options: { set, json, "run-id": runId, ...options } } = call;
    if (isId(name)) {
      throw new ProblemError("drift takes a workflow file, not an id.");
    }
    return withWorkflow({ ...call, options: {} }, name, async (opened) => {
      const draft = withSettings(opened.draft, settingsOf(set));
      const run = await lastRun(opened, draft, runId);
      const { states } = await knownStates(opened.machine, opened, draft, undefined, {
        run,
        runId,
      });
      const machine = withHostSteps(opened.machine, { path: await pathOf(name), draft }, {
        doing: checkOnly,
        allowsHost: options["allow-host"],
      });
      const { signal } = new AbortController();
      const execution = { workflow: opened.workflow, user: OWNER.id, signal };
      const lines = lineNumbers(draft);
      const checks: Check[] = [];
      for (const state of states.filter(isStep)) {
        const { entry: { cell }, action, key, kinds = {}, result } = state;
        const line = lines[states.indexOf(state)];
        if (!action || !key || !result) {
          const step = String(cell.args.name ?? cell.command);
          checks.push({ line, step, status: "not run", detail: "" });
          continue;
        }
        showStatus(`Checking line ${line}…`);
        for (
          const { label, drift } of await findingsOf(machine, { action, key, kinds }, execution)
        ) {
          const status = drift === undefined ? "holds" : "drifted";
          checks.push({ line, step: label, status, detail: drift ?? "" });
        }
      }
      await (json ? printJson({ checks }) : printLines(
        checks.map(({ line, step, status, detail }) => ({
          fields: [`line ${line}`, step, status, detail],
          colour: COLOURS[status],
        })),
      ));
      const failing = checks.filter(({ status }) => status !== "holds");
      tell(`${checks.length - failing.length} of ${counted(checks.length, "check")} held.`);
      if (failing.some(({ status }) => status === "drifted")) {
        tell(`To have the next run do a step again: cairn refresh ${name} --line N`);
      }
      return failing.length > 0 ? EXIT.failed : EXIT.done;
    });
  },
});
