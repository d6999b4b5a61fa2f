/** A lineage as a shell script that makes the file again, without Cairn's records. */
import { dirname } from "node:path";
import { UNREAD } from "../ledger/contents.ts";
import { foldersUp, isWithin, shownFrom } from "../ledger/paths.ts";
import { quoted } from "../ledger/quoting.ts";
import type { Lineage } from "./lineage.ts";

const CHECK = `
source_is() {
  [ -e "$2" ] || { echo "The source $2 is missing." >&2; exit 1; }
  case $({ sha256sum || shasum -a 256; } <"$2" 2>/dev/null) in
    "$1"*) ;;
    *) echo "warning: The source $2 is not as it was." >&2 ;;
  esac
}`;

export function scriptOf({ folder, file, steps, sources }: Lineage): string {
  const word = (path: string) => quoted(shownFrom(folder, path).replace(/^-/, "./-"));
  const variables = [...new Set(steps.flatMap((step) => step.variables))];
  const lines = [
    "#!/bin/sh",
    `# Makes ${JSON.stringify(shownFrom(folder, file.path))} again. Run it beside the sources.`,
    "set -e",
    ...variables.map((name) => `: "\${${name}?}"`),
    ...sources.length > 0 ? [CHECK] : [],
    ...sources.filter(({ hash }) => hash !== UNREAD)
      .map(({ path, hash }) => `source_is ${hash} ${word(path)}`),
    "",
  ];
  const made = new Set<string>();
  for (const step of steps) {
    const outputs = new Set(step.outputs.map(({ path }) => path));
    outputs.forEach((path) => made.add(path));
    // It may write in a folder that was made by hand.
    for (const place of [step.folder, ...[...outputs].map((path) => dirname(path))]) {
      const given = foldersUp(place).find((one) => !outputs.has(one));
      if (given !== undefined && !made.has(given) && !isWithin(given, folder)) {
        lines.push(`mkdir -p ${word(given)}`);
        made.add(given);
      }
    }
    const run = `bash -c -- ${quoted(step.command)}`;
    lines.push(step.folder === folder ? run : `(CDPATH= cd ${word(step.folder)} && ${run})`);
  }
  return `${lines.join("\n")}\n`;
}
