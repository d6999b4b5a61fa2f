import { counted } from "../../functions/chain/counted.ts";
import { type PlacedProblem, placeProblem, ProblemError } from "../../functions/chain/problem.ts";
import { deriveStates } from "../../functions/chain/states.ts";
import { ScriptError } from "../../functions/script/parse.ts";
import { lineNumbers } from "../../functions/script/print.ts";
import { JSON_OPTION, printJson } from "./listing.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { tell } from "./terminal.ts";
import { quoteProblem, readWorkflowFile, type WorkflowFile } from "./workflow-file.ts";
import { locateFiles } from "./workflow-inputs.ts";

/** Files and names that are not there. Columns are known only once the cells above have run. */
async function absences(file: WorkflowFile): Promise<PlacedProblem[]> {
  const names = [...(await locateFiles(file)).keys()];
  const files = Object.fromEntries(names.map((name) => [name, { hash: "", size: 0 }]));
  const lines = lineNumbers(file.draft);
  // What a template of the library stores is not known here, so cells below one may be right.
  const unknown = file.draft.entries.findIndex(({ cell }) => cell.args.wanted !== undefined);
  return deriveStates({ ...file.draft, files }, {
    recipe: ({ cell }) => ({ version: 0, args: cell.args }),
    results: new Map(),
    attempts: new Map(),
    asked: new Set(file.draft.entries.map(({ id }) => id)),
  }).flatMap(({ entry, problem }, index) =>
    problem && (unknown < 0 || index < unknown)
      ? [placeProblem(problem, entry.cell.text, lines[index])]
      : []
  );
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn check FILE… [--json]

Finds syntax errors, and files and names that are not there. It runs and stores nothing.

  --json  Print the problems as JSON

Exits with 0 when all is well, 1 when a cell would fail, and 2 for bad syntax.`,
  options: JSON_OPTION,
  operands: ["FILE…"],
  async run({ options, operands }) {
    const problems: (PlacedProblem & { file: string })[] = [];
    let code: number = EXIT.done;
    for (const name of operands) {
      let found: readonly PlacedProblem[];
      let quoted: string[];
      try {
        const file = await readWorkflowFile(name);
        found = await absences(file);
        quoted = found.map((problem) => quoteProblem(name, file.text, problem));
        code = Math.max(code, found.length > 0 ? EXIT.failed : EXIT.done);
      } catch (error) {
        if (!(error instanceof ProblemError && error.cause instanceof ScriptError)) {
          throw error;
        }
        found = error.cause.problems;
        quoted = [error.message];
        code = EXIT.usage;
      }
      problems.push(...found.map((problem) => ({ file: name, ...problem })));
      if (!options.json) {
        quoted.forEach((text) => tell(text));
      }
    }
    if (options.json) {
      await printJson({ problems });
    } else {
      tell(`${counted(problems.length, "problem")} in ${counted(operands.length, "file")}.`);
    }
    return code;
  },
});
