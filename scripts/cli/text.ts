import { readFile } from "node:fs/promises";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { newestTexts, readText } from "../../db/texts.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { saveText } from "../../functions/execute/texts.ts";
import { type Machine, openMachine } from "../../functions/hosts/machine.ts";
import { decodeScript } from "../../functions/script/decode.ts";
import { readTag, spellTag } from "../../functions/script/tags.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { print } from "./terminal.ts";
import { fileProblem } from "./file-problem.ts";

const USAGE = "cairn text put NAME FILE | get NAME | list [--json]";

async function outputOf(
  machine: Machine,
  words: readonly string[],
  json?: boolean,
): Promise<string> {
  const [verb, name, file] = words;
  const user = await ensureUser(machine.catalog, OWNER);
  if (verb === "list" && words.length === 1) {
    const tags = [...await newestTexts(machine.catalog, user.id)].map(([name, version]) => ({
      name,
      version,
    }));
    return json ? `${JSON.stringify(tags)}\n` : tags.map((tag) => `${spellTag(tag)}\n`).join("");
  }
  if (verb === "get" && words.length === 2) {
    const found = await readText(machine.catalog, user.id, readTag(name));
    if (found === undefined) {
      throw new ProblemError(`There is no text "${name}".`, { mend: "See: cairn text list" });
    }
    return found.text;
  }
  if (verb !== "put" || words.length !== 3) {
    throw new ProblemError(`Write: ${USAGE}`);
  }
  const bytes = await readFile(file).catch((error) =>
    Promise.reject(fileProblem("read", file, error))
  );
  const version = await saveText(machine, user, name, decodeScript(bytes));
  return `${json ? JSON.stringify({ name, version }) : spellTag({ name, version })}\n`;
}

export const subcommand = defineSubcommand({
  help: `Usage: ${USAGE}

Keeps the owner's templates and procedures, which a workflow names as [NAME]. put saves FILE as a
new version; get prints the newest, or with NAME-v3 that one.

  --json      Print JSON
  --data DIR  The data folder`,
  options: { json: { type: "boolean" } },
  operands: ["put, get or list", "[NAME]", "[FILE]"],
  async run({ options, operands, data, variables }) {
    const machine = await openMachine({ data, variables });
    try {
      await print(await outputOf(machine, operands, options.json));
      return EXIT.done;
    } finally {
      machine.close();
    }
  },
});
