/** What `run` says on stderr: its progress, and how it went. */
import { counted } from "../../functions/chain/counted.ts";
import type { Draft } from "../../functions/chain/draft.ts";
import { plannedText, spentText } from "../../functions/script/model-use.ts";
import { lineNumbers } from "../../functions/script/print.ts";
import { REPORT_STATUSES, type RunEvent, type RunReport } from "../../functions/script/report.ts";
import { showStatus, tell } from "./terminal.ts";
import { quoteProblem } from "./workflow-file.ts";

/**
 * Keeps one line on the terminal: the cells that are running, and how far each has got. Calls to a
 * model are announced before they are made, in a log as well.
 */
export function progressLine(draft: Draft): (event: RunEvent) => void {
  const lines = lineNumbers(draft);
  const computing = draft.entries.filter(({ cell, frozen }) => !cell.inert && !frozen);
  const running = new Map<string, string>();
  const announced = new Map<string, number>();
  return (event) => {
    if (event.type === "usage") {
      const before = announced.get(event.id) ?? 0;
      const { planned, stored } = event.usage;
      const start = `line ${lines[draft.entries.findIndex(({ id }) => id === event.id)]}: It`;
      if (planned > before) {
        const more = `will make ${counted(planned - before, "more model call")}`;
        tell(`${start} ${before === 0 ? plannedText({ planned, stored }) : more}.`);
        announced.set(event.id, planned);
      }
    } else if (event.type === "running" || event.type === "progress") {
      const index = draft.entries.findIndex(({ id }) => id === event.id);
      const place = `[${computing.indexOf(draft.entries[index]) + 1}/${computing.length}]`;
      const done = event.type === "progress" ? ` ${Math.round(100 * event.fraction)}%` : "";
      running.set(
        event.id,
        `${place} line ${lines[index]}: ${draft.entries[index].cell.command}…${done}`,
      );
    } else if (event.type === "ended") {
      running.delete(event.id);
    }
    if (running.size > 0) {
      showStatus([...running.values()].join("  "));
    }
  };
}

/** Every cell's messages, reused or not: a warning holds for as long as its result does. */
export function tellOutcome(name: string, text: string, { cells }: RunReport): void {
  for (const { line, messages, problem, usage } of cells) {
    for (const { level, text } of messages) {
      tell(`line ${line}: ${level === "warning" ? "warning: " : ""}${text}`);
    }
    if (usage !== undefined) {
      tell(`line ${line}: It ${spentText(usage)}.`);
    }
    if (problem !== undefined) {
      tell(quoteProblem(name, text, problem));
    }
  }
  const counts = REPORT_STATUSES.filter((status) => status !== "inert")
    .map((status) => ({ status, count: cells.filter((cell) => cell.status === status).length }))
    .filter(({ count }) => count > 0);
  const total = counts.reduce((sum, { count }) => sum + count, 0);
  const parts = counts.map(({ status, count }) => `${count} ${status}`).join(", ");
  tell(total === 0 ? "There is no cell to run." : `${counted(total, "cell")}: ${parts}.`);
}
