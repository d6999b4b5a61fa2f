import { existsSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { randomId } from "../../db/catalog.ts";
import { damagedIn, DamageError } from "../../db/object-store.ts";
import { describeProblem, ProblemError } from "../../functions/chain/problem.ts";
import { revisionWith, type Settings, withSettings } from "../../functions/execute/parameters.ts";
import { readDraft } from "../../functions/execute/revisions.ts";
import { runBranch } from "../../functions/execute/run.ts";
import { newerPins } from "../../functions/execute/texts.ts";
import type { Machine } from "../../functions/hosts/machine.ts";
import { lineNumbers, printScript } from "../../functions/script/print.ts";
import { linesOfCauses } from "./footnotes.ts";
import { JSON_OPTION } from "./listing.ts";
import { withMachine } from "./opening.ts";
import { progressLine, tellOutcome } from "./outcome.ts";
import { deliver, type Format, formatFor, lastOutput, render } from "./output.ts";
import { refuseOverwriting, refuseReplacing } from "./overwriting.ts";
import { settingsOf } from "./settings.ts";
import { tellShown } from "./shown.ts";
import { defineSubcommand, EXIT, wholeNumber } from "./subcommand.ts";
import { showStatus, tell } from "./terminal.ts";
import { readAndStamp, untilChanged } from "./watch.ts";
import { checkIn, readWorkflowFile, type WorkflowFile } from "./workflow-file.ts";
import { storeFiles } from "./workflow-inputs.ts";

type Job = {
  readonly format: Format;
  readonly settings: Settings;
  readonly options: { readonly output?: string; readonly report?: string; readonly save?: string };
  readonly allowsHost?: boolean;
  readonly jobs?: number;
  readonly runId?: string;
  readonly tags?: string;
  readonly isDry?: boolean;
  readonly signal: AbortSignal;
};

type Piece = string | Uint8Array;

/** Each try mends what it found damaged, and the next may find more. */
const MOST_TRIES = 20;

/** What is printed cannot be taken back, so this much is made before any of it is. */
const HELD_BACK_BYTES = 4 << 20;

async function* heldBack(pieces: AsyncIterable<Piece>, onStart: () => void): AsyncGenerator<Piece> {
  const held: Piece[] = [];
  let size = 0;
  for await (const piece of pieces) {
    held.push(piece);
    size += piece.length;
    if (size > HELD_BACK_BYTES) {
      onStart();
      yield* held.splice(0);
    }
  }
  yield* held;
}

async function runFile(opened: Machine, file: WorkflowFile, job: Job): Promise<number> {
  const { format, settings, options, signal } = job;
  const user = await ensureUser(opened.catalog, OWNER);
  await refuseReplacing(file, { "-o": options.output, "--report": options.report });
  showStatus("Reading files…");
  const place = await checkIn(opened, user, file);
  const revision = await revisionWith(opened, place, settings);
  const { draft } = await readDraft(opened, revision);
  const { runId, tags } = job;
  const leftOut = tags === undefined
    ? undefined
    : (await import("./waves.ts")).stepsLeftOut(draft, tags);
  if (job.isDry) {
    const { printWaves } = await import("./waves.ts");
    return printWaves(opened, place, draft, { runId, leftOut, isJson: format === "json" });
  }
  const hasSteps = draft.entries.some(({ cell }) => cell.turn);
  const machine = hasSteps
    ? (await import("./host-steps.ts")).withHostSteps(opened, { ...file, draft }, job)
    : { ...opened, concurrency: job.jobs ?? opened.concurrency };
  const lines = lineNumbers(draft);
  for (const { id, notice } of await newerPins(machine, user, draft)) {
    tell(`line ${lines[draft.entries.findIndex((entry) => entry.id === id)]}: ${notice}`);
  }
  const reverted = hasSteps ? await import("./reverted-steps.ts") : undefined;
  const run = { ...job, machine: opened, place, file: { ...file, draft }, leftOut };
  if (await reverted?.checkRevertedEdits(run) === false) {
    tell("Nothing was run.");
    return EXIT.failed;
  }
  // The tries are one run, so no effect happens twice.
  const running = {
    user: user.id,
    revision,
    signal,
    resume: randomId(),
    runId,
    leftOut,
    notify: progressLine(draft),
  };
  const damaged = new Set<string>();
  const isNew = (hash: string) =>
    damaged.size < MOST_TRIES && !damaged.has(hash) && damaged.add(hash);
  while (true) {
    const { report, states } = await runBranch(machine, place, running);
    const unread = states.map(({ problem }) => problem && damagedIn(problem));
    if (Object.values(draft.files).some(({ hash }) => unread.includes(hash) && isNew(hash))) {
      tell("The stored copy of a file is damaged. Storing it again.");
      await storeFiles(machine, { ...file, draft });
      continue;
    }
    await tellShown(machine.objects, states, report);
    const reused = states.filter((_, index) => report.cells[index].status === "reused");
    const isRight = signal.aborted || (await reverted?.tellReverted(run, reused, states) ?? true);
    tellOutcome(file.name, printScript(draft), report);
    if (options.report !== undefined) {
      await deliver([`${JSON.stringify(report, null, 2)}\n`], options.report);
    }
    const thawed = states.filter(({ entry }) => !entry.frozen);
    const output = lastOutput(thawed, format);
    let hasPrinted = false;
    try {
      if (options.save !== undefined && !signal.aborted) {
        const { saveWrittenFiles } = await import("./written-files.ts");
        await saveWrittenFiles(machine.objects, { ...file, draft }, thawed, options.save);
      }
      if (output !== undefined && !signal.aborted) {
        const lineOf = linesOfCauses(machine.objects, { states, report }, output);
        const pieces = render(machine.objects, output, format, lineOf);
        const isToFile = (options.output ?? "-") !== "-";
        await deliver(
          isToFile ? pieces : heldBack(pieces, () => hasPrinted = true),
          options.output,
        );
      }
    } catch (error) {
      if (!(error instanceof DamageError && !hasPrinted && isNew(error.hash))) {
        throw error;
      }
      tell(`${error.message} Running again.`);
      continue;
    }
    const isDone = thawed.every(({ status, problem }) =>
      status === "done" || (leftOut && !problem && (status === "ready" || status === "waiting"))
    );
    return signal.aborted ? EXIT.interrupted : isDone && isRight ? EXIT.done : EXIT.failed;
  }
}

async function watchFile(machine: Machine, name: string, job: Job): Promise<number> {
  const written = [job.options.output, job.options.report].flatMap((path) =>
    path ? [resolve(path)] : []
  );
  while (!job.signal.aborted) {
    const stamps = new Map<string, string>();
    try {
      const file = await readAndStamp(name, stamps);
      await runFile(machine, file, job);
    } catch (error) {
      if (!(error instanceof ProblemError)) {
        throw error;
      }
      tell(describeProblem(error.problem));
    }
    tell("Watching for changes. Ctrl-C ends it.");
    written.forEach((path) => stamps.delete(path));
    await untilChanged(stamps, job.signal);
  }
  return EXIT.interrupted;
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn run FILE [--format FORMAT] [-o FILE] [--set NAME=VALUE] [--report FILE]

Runs what has not been run before, and prints the last output. Files are found relative to FILE.

  --format FORMAT    table, csv, tsv, json, jsonl, xlsx, parquet, arrow, feather; svg for the last
                     chart or map; or dot for the last map. Without it, the format that -o's ending
                     names, or else a table to read
  --json             The same as --format json
  -o, --output FILE  Write the output to FILE
  --save FOLDER      Write the files that cells made, such as a script's outputs=, into FOLDER
  --set NAME=VALUE   Give a parameter another value for this run; may be repeated
  --report FILE      Write the run report, as JSON, to FILE
  --watch            Run again whenever FILE, or a file that it reads, changes
  -j, --jobs N       How many cells may run at once
  --dry-run          Run nothing, and show the waves of cells that would run together
  --run-id ID        Keep this run's host steps apart from others': a new ID starts afresh
  --tags A,B         Run only the host steps with one of these tags, and what they read from
  --allow-host       Let a pulled or imported workflow run code with your rights, without asking
  --data DIR         The data folder

Exits with 0 when all is done, 1 when a cell failed, and 2 for bad usage or syntax.`,
  options: {
    format: { type: "string" },
    output: { type: "string", short: "o" },
    set: { type: "string", multiple: true },
    report: { type: "string" },
    save: { type: "string" },
    watch: { type: "boolean" },
    jobs: { type: "string", short: "j" },
    "dry-run": { type: "boolean" },
    "run-id": { type: "string" },
    tags: { type: "string" },
    "allow-host": { type: "boolean" },
    ...JSON_OPTION,
  },
  operands: ["FILE"],
  async run(call) {
    const { options, operands: [name] } = call;
    // As from a variable that is not set.
    const empty = (["run-id", "save"] as const).find((option) => options[option] === "");
    if (empty !== undefined) {
      throw new ProblemError(`--${empty} is empty.`);
    }
    await refuseOverwriting(name, "-o", options.output);
    await refuseOverwriting(name, "--report", options.report);
    const format = formatFor(options.json ? "json" : options.format, options.output);
    const settings = settingsOf(options.set);
    const interruption = new AbortController();
    const jobs = options.jobs === undefined ? undefined : wholeNumber("--jobs", options.jobs, 1);
    const allowsHost = options["allow-host"];
    const { "run-id": runId, "dry-run": isDry, tags } = options;
    const { signal } = interruption;
    const job = { format, settings, options, jobs, allowsHost, runId, isDry, tags, signal };
    const file = options.watch && existsSync(name) ? undefined : await readWorkflowFile(name);
    if (file !== undefined) {
      withSettings(file.draft, settings);
    }
    const interrupt = () => interruption.abort();
    // A second Ctrl-C ends the process at once.
    process.once("SIGINT", interrupt);
    try {
      return await withMachine(
        { ...call, isTrusted: true, allowsHost },
        (machine) => file ? runFile(machine, file, job) : watchFile(machine, name, job),
      );
    } finally {
      process.off("SIGINT", interrupt);
    }
  },
});
