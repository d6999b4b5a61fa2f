#!/usr/bin/env -S deno run -A
/** The command line. Each subcommand is loaded only when it is asked for. */
import process from "node:process";
import { describeProblem, ProblemError } from "../functions/chain/problem.ts";
import { suggest } from "../functions/chain/suggest.ts";
import { print, tell } from "./cli/terminal.ts";
import { EXIT, type Subcommand } from "./cli/subcommand.ts";

const SUBCOMMANDS: Readonly<
  Record<string, { summary: string; load(): Promise<{ subcommand: Subcommand }> }>
> = {
  run: { summary: "Run a workflow file and print its output", load: () => import("./cli/run.ts") },
  serve: { summary: "Serve the app and the API", load: () => import("./cli/serve.ts") },
  refresh: { summary: "Make pinned cells run again", load: () => import("./cli/refresh.ts") },
  token: { summary: "Make an API token", load: () => import("./cli/token.ts") },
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

async function main(words: string[]): Promise<number> {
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
  if (!Object.hasOwn(SUBCOMMANDS, name)) {
    const mend = suggest(name, Object.keys(SUBCOMMANDS), "commands");
    throw new ProblemError(`There is no command "${name}".`, { mend });
  }
  const { subcommand } = await SUBCOMMANDS[name].load();
  return subcommand(words.toSpliced(at, 1));
}

function explain(error: unknown): number {
  if (error instanceof ProblemError) {
    tell(`cairn: ${describeProblem(error.problem)}`);
    return error.name === "DamageError" ? EXIT.failed : EXIT.usage;
  }
  const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  tell(`cairn: ${cause instanceof Error ? cause.message : cause}`);
  if (process.env.CAIRN_DEBUG) {
    console.error(error);
  }
  return EXIT.failed;
}

process.exit(await main(process.argv.slice(2)).catch(explain));
