/** The host's log: one JSON object a line, on stderr. */
import { describeFault, rootCauseOf } from "../../db/faults.ts";
import { traces } from "../../db/timing.ts";
import { ProblemError } from "../chain/problem.ts";
import type { Services } from "../execute/services.ts";
import { readerOf, type Variables } from "./settings.ts";

const LEVELS = ["info", "error", "off"];

export function logFrom(variables: Variables): Pick<Services, "log" | "logFault"> {
  const least = readerOf(variables).text("CAIRN_LOG") ?? "error";
  if (!LEVELS.includes(least)) {
    throw new ProblemError(`CAIRN_LOG is "${least}", but must be one of: ${LEVELS.join(", ")}.`);
  }
  const log: Services["log"] = (level, event, details) => {
    if (LEVELS.indexOf(level) >= LEVELS.indexOf(least)) {
      const time = new Date().toISOString();
      console.error(JSON.stringify({ time, level, event, id: traces.getStore()?.id, ...details }));
    }
  };
  return {
    log,
    logFault(error) {
      const cause = rootCauseOf(error);
      const stack = cause instanceof Error ? cause.stack : undefined;
      log("error", "fault", { message: describeFault(error), stack });
    },
  };
}
