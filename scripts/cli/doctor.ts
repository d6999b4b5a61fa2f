import { counted } from "../../functions/chain/counted.ts";
import { examine, type Finding } from "../../functions/upkeep/doctor.ts";
import { JSON_OPTION, type Line, printJson, printLines, sizeText } from "./listing.ts";
import { withMachine } from "./opening.ts";
import { checkSetUp } from "./set-up.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { showCount, tell } from "./terminal.ts";

const COLOURS = { ok: "green", note: "yellow", failed: "red" } as const;

function lineFor({ hash, state, repaired, workflows }: Finding): Line {
  const owners = workflows.length > 0
    ? `, in ${workflows.map((title) => `"${title}"`).join(", ")}`
    : "";
  return {
    fields: [
      repaired ? "repaired" : "failed",
      "object",
      `${hash} ${repaired ? "was" : "is"} ${state}${owners}`,
    ],
    colour: repaired ? "yellow" : "red",
  };
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn doctor [--dry-run] [--json]

Checks the set-up, and reads every stored object to check it against its hash. What is missing or
damaged is recomputed, where it can be.

  --dry-run   Only report
  --json      Print JSON
  --data DIR  The data folder

Exits with 1 if anything is wrong and has not been repaired.`,
  options: { "dry-run": { type: "boolean" }, ...JSON_OPTION },
  operands: [],
  run: (call) =>
    withMachine(call, async (machine) => {
      const checks = await checkSetUp(machine, call.data);
      const isSetUp = checks.every(({ status }) => status !== "failed");
      const repairs = !call.options["dry-run"];
      // With a store that does not answer, every object would be reported.
      const { objects, bytes, findings } = isSetUp
        ? await examine(machine, { repairs, progress: showCount })
        : { objects: 0, bytes: 0, findings: [] };
      const left = findings.filter(({ repaired }) => !repaired).length;
      const healthy = isSetUp && left === 0;
      await (call.options.json
        ? printJson({ healthy, checks, objects, bytes, findings })
        : printLines([
          ...checks.map(({ status, name, detail }) => ({
            fields: [status, name, detail],
            colour: COLOURS[status],
          })),
          ...findings.map(lineFor),
        ]));
      const outcome = findings.length === 0
        ? "all are sound"
        : `${counted(findings.length, "fault")}, ${findings.length - left} repaired`;
      tell(
        isSetUp
          ? `Checked ${counted(objects, "object")}, ${sizeText(bytes)}: ${outcome}.`
          : "The objects were not checked: mend the set-up first.",
      );
      if (left > 0 && repairs) {
        tell("A file must be uploaded again, and a pinned result refreshed; or restore a backup.");
      }
      return healthy ? EXIT.done : EXIT.failed;
    }),
});
