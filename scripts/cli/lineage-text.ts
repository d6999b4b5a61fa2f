import { type Lineage, STATES, warningsOf } from "../../functions/hosts/audit/lineage.ts";
import type { FileVersion } from "../../functions/hosts/ledger/ledger.ts";
import { shownFrom } from "../../functions/hosts/ledger/paths.ts";
import { painted } from "./terminal.ts";

const FILES_LISTED = 12;

/** A lineage, for the terminal. */
export function lineageText({ folder, state, steps, sources }: Lineage): string {
  function listed(title: string, files: readonly FileVersion[]): string[] {
    const names = files.slice(0, FILES_LISTED).map(({ path }) => shownFrom(folder, path));
    const more = files.length > names.length ? ` and ${files.length - names.length} more` : "";
    return files.length === 0 ? [] : [painted(`${title} ${names.join(", ")}${more}`)];
  }
  const lines = steps.flatMap((step) => {
    const time = new Date(step.startedAt).toISOString().replace(/\.\d+/, "");
    const place = step.folder === folder ? "" : `, in ${shownFrom(folder, step.folder)}`;
    return [
      painted(`$ ${step.command}`, "green"),
      painted(`  ${time}, ${(step.ms / 1000).toFixed(2)} s, by ${step.user}${place}`, "dim"),
      ...listed("  read ", step.inputs),
      ...listed("  wrote", step.outputs),
      ...warningsOf(step).map((warning) => painted(`  ${warning}`, "yellow")),
    ];
  });
  const warning = STATES[state] ? [painted(STATES[state], "yellow")] : [];
  return `${[...lines, ...listed("Sources:", sources), ...warning].join("\n")}\n`;
}
