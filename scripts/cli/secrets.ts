import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import process from "node:process";
import { text as textOf } from "node:stream/consumers";
import { generateIdentity } from "age-encryption";
import { ProblemError } from "../../functions/chain/problem.ts";
import { readSecrets, sealSecrets } from "../../functions/hosts/steps/secrets-file.ts";
import { secretsFileOf } from "../../functions/hosts/steps/vault.ts";
import { VARIABLE_NAME } from "../../functions/script/host-options.ts";
import { deliver } from "./output.ts";
import { defineSubcommand, EXIT, oneOf } from "./subcommand.ts";
import { print, tell } from "./terminal.ts";
import { fileProblem } from "./file-problem.ts";

/** At a terminal, one line that is not shown. */
async function readValue(name: string): Promise<string> {
  if (!process.stdin.isTTY) {
    return (await textOf(process.stdin)).replace(/\r?\n$/, "");
  }
  const { createInterface } = await import("node:readline");
  const reader = createInterface({ input: process.stdin, terminal: true });
  tell(`Type the value of ${name}. It is not shown.`);
  const value = await new Promise<string>((resolve) =>
    reader.on("line", resolve).on("close", () => resolve(""))
  );
  reader.close();
  return value;
}

async function makeKey(path: string): Promise<void> {
  await writeFile(path, `${await generateIdentity()}\n`, { flag: "wx", mode: 0o600 })
    .catch((error) => {
      throw existsSync(path)
        ? new ProblemError(`"${path}" is there already, and a key is never replaced.`)
        : fileProblem("write", path, error);
    });
  tell(`Wrote a new key. Keep it out of version control, and set CAIRN_SECRETS_KEY=${path}`);
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn secrets set NAME | remove NAME | list | key FILE

Keeps the secrets of host steps in ./secrets.age, or in $CAIRN_SECRETS, encrypted with age.

  set NAME     Reads the value from stdin
  remove NAME  Forgets one
  list         Prints the names
  key FILE     Writes a new key

$CAIRN_SECRETS_KEY names the file with the key. Or else set $CAIRN_SECRETS_PASSPHRASE.`,
  options: {},
  operands: ["ACTION", "[NAME]"],
  async run({ operands: [given, name = ""], variables }) {
    const action = oneOf("cairn secrets", given, ["set", "remove", "list", "key"]);
    if (action === "key") {
      await (name ? makeKey(name) : Promise.reject(new ProblemError("FILE is missing.")));
      return EXIT.done;
    }
    if (action !== "list" && !VARIABLE_NAME.test(name)) {
      throw new ProblemError("A secret's name is letters, digits and _, as a variable's is.", {
        mend: "Its value comes from stdin.",
      });
    }
    const path = secretsFileOf(variables, ".");
    const secrets = existsSync(path) ? await readSecrets(path, variables) : new Map();
    if (action === "list") {
      await print([...secrets.keys()].map((name) => `${name}\n`).join(""));
      return EXIT.done;
    }
    if (action === "set" && secrets.set(name, await readValue(name)).get(name) === "") {
      throw new ProblemError("The value is empty, so nothing was changed.");
    }
    if (action === "remove" && !secrets.delete(name)) {
      throw new ProblemError(`There is no secret ${name} in "${path}".`);
    }
    await deliver([await sealSecrets(secrets, variables)], path);
    tell(`${action === "set" ? "Stored" : "Removed"} ${name}.`);
    return EXIT.done;
  },
});
