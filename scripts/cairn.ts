#!/usr/bin/env -S deno run -A
/** The command line. Each subcommand is loaded only when it is asked for. */
import process from "node:process";
import { describeFault, storageProblemOf } from "../db/faults.ts";
import { describeProblem, ProblemError } from "../functions/chain/problem.ts";
import { suggest } from "../functions/chain/suggest.ts";
import type { Variables } from "../functions/hosts/settings.ts";
import { installAndRun, lacksDependencies } from "./cli/first-start.ts";
import { print, tell } from "./cli/terminal.ts";
import { EXIT, FailureError, type Subcommand } from "./cli/subcommand.ts";

const SUBCOMMANDS: Readonly<
  Record<string, { summary: string; load(): Promise<{ subcommand: Subcommand }> }>
> = {
  run: { summary: "Run a workflow file and print its output", load: () => import("./cli/run.ts") },
  serve: { summary: "Serve the app and the API", load: () => import("./cli/serve.ts") },
  refresh: { summary: "Make pinned cells run again", load: () => import("./cli/refresh.ts") },
  drift: { summary: "Run the checks of host steps again", load: () => import("./cli/drift.ts") },
  approve: { summary: "Answer a cell that waits for it", load: () => import("./cli/approve.ts") },
  secrets: { summary: "Keep the secrets of host steps", load: () => import("./cli/secrets.ts") },
  sh: { summary: "Run a shell command, and record its files", load: () => import("./cli/sh.ts") },
  shell: { summary: "The same, for each line you type", load: () => import("./cli/shell.ts") },
  redo: { summary: "Build targets from their .do files", load: () => import("./cli/redo.ts") },
  runner: { summary: "Run a server's host steps here", load: () => import("./cli/runner.ts") },
  plan: { summary: "Say what a run would execute, and why", load: () => import("./cli/plan.ts") },
  check: { summary: "Find mistakes without running", load: () => import("./cli/check.ts") },
  fmt: { summary: "Lay out workflow files in one way", load: () => import("./cli/fmt.ts") },
  graph: { summary: "Draw the cells, as DOT or SVG", load: () => import("./cli/graph.ts") },
  why: { summary: "List what a cell or file rests on", load: () => import("./cli/why.ts") },
  affects: { summary: "List what rests on a cell or file", load: () => import("./cli/affects.ts") },
  list: { summary: "List the workflows and their ids", load: () => import("./cli/list.ts") },
  log: { summary: "List a workflow's revisions", load: () => import("./cli/log.ts") },
  diff: { summary: "Compare two revisions, or two files", load: () => import("./cli/diff.ts") },
  push: { summary: "Send a workflow to a server", load: () => import("./cli/push.ts") },
  pull: { summary: "Get a workflow from a server", load: () => import("./cli/pull.ts") },
  export: { summary: "Write an archive, or a static site", load: () => import("./cli/export.ts") },
  import: { summary: "Make a workflow from an archive", load: () => import("./cli/import.ts") },
  verify: { summary: "Run again, and compare every hash", load: () => import("./cli/verify.ts") },
  doctor: { summary: "Check and repair the stored data", load: () => import("./cli/doctor.ts") },
  gc: { summary: "Free what nothing reaches", load: () => import("./cli/gc.ts") },
  backup: { summary: "Copy all the data to a folder", load: () => import("./cli/backup.ts") },
  restore: { summary: "Bring a backup back", load: () => import("./cli/restore.ts") },
  text: { summary: "Keep templates and procedures", load: () => import("./cli/text.ts") },
  token: { summary: "Make, list or revoke API tokens", load: () => import("./cli/token.ts") },
  invite: {
    summary: "Print a link with which somebody joins",
    load: () => import("./cli/invite.ts"),
  },
  link: { summary: "Print a link that signs the owner in", load: () => import("./cli/link.ts") },
};

const HELP = `Cairn, a data notebook with no hidden state.

Usage: cairn COMMAND [--data DIR] …

${
  Object.entries(SUBCOMMANDS).map(([name, { summary }]) => `  ${name.padEnd(10)}${summary}`).join(
    "\n",
  )
}

Data lives in --data DIR, else in $CAIRN_DATA, else in ./.cairn.
See "cairn COMMAND --help" for each command's options.
`;

async function dispatch(words: string[], variables: Variables): Promise<number> {
  // `--data DIR` may stand before the command too.
  const at = words[0] === "--data" ? 2 : words[0]?.startsWith("--data=") ? 1 : 0;
  const name = words[at];
  if (name === undefined) {
    tell(HELP);
    return EXIT.usage;
  }
  if (["help", "--help", "-h"].includes(name)) {
    await print(HELP);
    return EXIT.done;
  }
  if (name === "--version") {
    const { default: { version } } = await import("../package.json", { with: { type: "json" } });
    await print(`${version}\n`);
    return EXIT.done;
  }
  if (!Object.hasOwn(SUBCOMMANDS, name)) {
    const mend = suggest(name, Object.keys(SUBCOMMANDS), "commands");
    throw new ProblemError(`There is no command "${name}".`, { mend });
  }
  const { subcommand } = await SUBCOMMANDS[name].load();
  return subcommand(words.toSpliced(at, 1), variables);
}

function explain(error: unknown): number {
  if (error instanceof ProblemError) {
    tell(`cairn: ${describeProblem(error.problem)}`);
    return error instanceof FailureError || error.name === "DamageError" ? EXIT.failed : EXIT.usage;
  }
  const known = storageProblemOf(error)?.problem.message;
  tell(`cairn: ${known === undefined ? "" : `${known} `}${describeFault(error)}`);
  if (process.env.CAIRN_DEBUG) {
    console.error(error);
  }
  return EXIT.failed;
}

/** Gives the exit code. */
export function main(words: string[], variables: Variables): Promise<number> {
  return dispatch(words, variables).catch(explain);
}

if (import.meta.main) {
  const words = process.argv.slice(2);
  process.exit(lacksDependencies() ? installAndRun(words) : await main(words, process.env));
}
