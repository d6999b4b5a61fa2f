import { counted } from "../../functions/chain/counted.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { collectGarbage } from "../../functions/upkeep/gc.ts";
import { JSON_OPTION, printJson, sizeText } from "./listing.ts";
import { withExistingData } from "./opening.ts";
import { defineSubcommand, EXIT, wholeNumber } from "./subcommand.ts";
import { print, showStatus, tell } from "./terminal.ts";

const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;

export const subcommand = defineSubcommand({
  help: `Usage: cairn gc [--results [--days N]] [--grace MINUTES] [--strays] [--json]

Frees the objects that nothing reaches: what deleted workflows, failed cells and broken uploads
left. It is safe while servers and runs are at work. It never takes a revision, a file of one, a
pinned result, a dataset of the library, or anything that a share shows.

  --results        Also free results that can be recomputed and that no branch has now
  --days N         With --results, spare those made in the last N days
  --grace MINUTES  Spare what was written in this time; 15 unless told
  --strays         Delete blobs that the catalog does not know, even if they are most of the store
  --json           Print JSON
  --data DIR       The data folder`,
  options: {
    results: { type: "boolean" },
    days: { type: "string" },
    grace: { type: "string", default: "15" },
    strays: { type: "boolean" },
    ...JSON_OPTION,
  },
  operands: [],
  run(call) {
    const { results, days, grace, strays, json } = call.options;
    if (days !== undefined && !results) {
      throw new ProblemError("--days needs --results.");
    }
    const graceMs = wholeNumber("--grace", grace, 0) * MINUTE_MS;
    const resultsMs = results ? wholeNumber("--days", days ?? "0", 0) * DAY_MS : undefined;
    return withExistingData(call, async (machine) => {
      const isOneFolder = machine.blobs.isLocal && machine.settings.catalogUrl === undefined;
      const isExclusive = strays ?? isOneFolder;
      const freed = await collectGarbage(machine, {
        graceMs,
        resultsMs,
        isExclusive,
        progress: showStatus,
      });
      const forgot = results ? ` Forgot ${counted(freed.results, "old result")}.` : "";
      await (json
        ? printJson(freed)
        : print(`Freed ${counted(freed.objects, "object")}, ${sizeText(freed.bytes)}.${forgot}\n`));
      if (freed.strays > 0) {
        tell(
          `Left ${
            counted(freed.strays, "blob")
          } that this catalog does not know, as they are most of ` +
            `${machine.blobs.location}. If no other catalog uses that, add --strays.`,
        );
      }
      return EXIT.done;
    });
  },
});
