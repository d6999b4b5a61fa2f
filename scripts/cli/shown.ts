/** What a code cell printed, showed and wrote, for a terminal. */
import type { Result } from "../../functions/chain/objects.ts";
import { shownOf } from "../../functions/chain/shown.ts";
import type { CellState } from "../../functions/chain/states.ts";
import { type ObjectReader, readObject } from "../../functions/chain/store.ts";
import { isHostStep } from "../../functions/script/host-wiring.ts";
import type { RunReport } from "../../functions/script/report.ts";
import { render } from "./output.ts";
import { tell } from "./terminal.ts";

/** To stderr, since stdout is for the run's output alone. */
export async function tellShown(
  objects: ObjectReader,
  states: readonly CellState[],
  { cells }: RunReport,
): Promise<void> {
  for (const [index, { entry, result, problem }] of states.entries()) {
    // A host step's log was shown as it came.
    if (isHostStep(entry.cell.command) && cells[index].status !== "reused") {
      continue;
    }
    if (result !== undefined) {
      await tellOutputs(objects, cells[index].line, result);
    } else if (problem?.printed !== undefined) {
      tell(problem.printed.trimEnd());
    }
  }
}

async function tellOutputs(objects: ObjectReader, line: number, result: Result): Promise<void> {
  for (const shown of shownOf(result)) {
    const { hash, kind, mediaType, fileName } = shown;
    const isHtml = kind === "text" && (await readObject(objects, hash, kind)).format === "html";
    if (fileName !== undefined) {
      tell(`line ${line}: wrote "${fileName}", which is stored. --save FOLDER copies it out.`);
    } else if (isHtml || mediaType || kind === "chart") {
      tell(
        `line ${line}: made ${
          isHtml ? "HTML" : mediaType ? "an image" : "a chart"
        }, which the app shows.`,
      );
    } else {
      tell((await Array.fromAsync(render(objects, shown, "table"))).join("").trimEnd());
    }
  }
}
