/** Puts redo's names in a folder. Within a build they call it, and outside one they start Cairn. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { ProblemError } from "../../functions/chain/problem.ts";
import { diskProblem, statOf } from "../../functions/hosts/ledger/contents.ts";
import { quoted } from "../../functions/hosts/ledger/quoting.ts";
import { SCRIPT_MARK, scriptFor } from "../../functions/hosts/redo/calls.ts";
import { TOOLS } from "../../functions/hosts/redo/request.ts";

const ENTRY = fileURLToPath(new URL("../cairn.ts", import.meta.url));

/** As in `bin/cairn.js`: Deno is to take no settings from the folder that is being built. */
const DENO_WORDS = ["run", "-A", "--no-config", "--no-lock", "--node-modules-dir=manual"];

export function installTools(folder: string, data: string | undefined): void {
  const isOurs = (path: string) =>
    statOf(path, "own")?.isFile() && readFileSync(path, "latin1").includes(`\n${SCRIPT_MARK}\n`);
  const other = TOOLS.map((tool) => join(folder, tool))
    .find((path) => statOf(path, "own") !== undefined && !isOurs(path));
  if (other !== undefined) {
    throw new ProblemError(`"${other}" is another program.`, {
      mend: "Remove it, or name another folder.",
    });
  }
  const cairn = [process.execPath, ..."Bun" in globalThis ? [] : DENO_WORDS, ENTRY, "redo"];
  try {
    mkdirSync(folder, { recursive: true });
    for (const tool of TOOLS) {
      const choice = tool === "redo" ? [] : [tool.replace("redo-", "--")];
      const words = [...cairn, ...choice, ...data === undefined ? [] : ["--data", data]];
      const script = scriptFor(tool, `exec ${words.map(quoted).join(" ")} "$@"`);
      writeFileSync(join(folder, tool), script, { mode: 0o755 });
    }
  } catch (error) {
    throw diskProblem("write in", folder, error);
  }
}
