import process from "node:process";
import { commit } from "../../db/catalog.ts";
import { forgetRuns, runsOf } from "../../db/file-records.ts";
import { counted } from "../../functions/chain/counted.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { audit } from "../../functions/hosts/audit/audit.ts";
import { subjectOf } from "../../functions/hosts/audit/runs.ts";
import { withAuditing } from "./auditing.ts";
import { DATA_HELP, dataFolderFor, environmentOf, withSignals } from "./file-tools.ts";
import { defineSubcommand, EXIT, type Subcommand } from "./subcommand.ts";

const run = defineSubcommand({
  help: `Usage: cairn sh [--force] 'COMMAND'

Runs a command in Bash, in this folder, and records the files that it read and wrote.
It is skipped if the command, its inputs and its outputs are all as they were, and an output that
was deleted is copied back. The exit code is the command's. "cairn why FILE" shows the record.
Several words are joined by spaces.

  -f, --force  Run it even if nothing has changed
  --forget     Run nothing, and drop this command's records and copies
  --data DIR   ${DATA_HELP}`,
  options: { force: { type: "boolean", short: "f" }, forget: { type: "boolean" } },
  operands: ["COMMAND…"],
  run({ options, operands, variables, givenData }) {
    const command = operands.join(" ").trimStart();
    if (command === "") {
      throw new ProblemError("The command is empty.");
    }
    const folder = process.cwd();
    const environment = { ...environmentOf(variables), PWD: folder };
    return withAuditing(dataFolderFor(givenData, variables), variables, async (auditing) => {
      const { ledger, tell } = auditing;
      if (options.forget) {
        const subject = subjectOf(ledger, folder, command);
        const runs = await runsOf(ledger.catalog, subject, Number.MAX_SAFE_INTEGER);
        await commit(ledger.catalog, forgetRuns(ledger.catalog, runs.map((one) => one.attempt.id)));
        tell(`Forgot ${counted(runs.length, "run")}.`);
        return EXIT.done;
      }
      const invocation = { command, folder, environment, isForced: options.force };
      return withSignals((signal) => audit({ ...auditing, ...invocation, signal }));
    });
  },
});

/** Options end at the command's first word, as those after it are the command's own. */
export const subcommand: Subcommand = (words, variables) => {
  const isLast = (word: string, at: number) =>
    word === "--" || (!word.startsWith("-") && words[at - 1] !== "--data");
  const at = words.findIndex(isLast);
  // `--data DIR` may still follow a command that is one word.
  const isData = /^--data(?:=[^\0]+|\0[^\0]+)$/.test(words.slice(at + 1).join("\0"));
  const isPlain = at === -1 || words[at] === "--" || (isData && /[\s<>]/.test(words[at]));
  return run(isPlain ? words : words.toSpliced(at, 0, "--"), variables);
};
