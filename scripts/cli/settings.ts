import { ProblemError } from "../../functions/chain/problem.ts";
import type { Settings } from "../../functions/execute/parameters.ts";

/** The values of `--set`. */
export function settingsOf(pairs: readonly string[] = []): Settings {
  return new Map(pairs.map((pair) => {
    const at = pair.indexOf("=");
    if (at < 1) {
      throw new ProblemError(`--set takes name=value, not "${pair}".`);
    }
    return [pair.slice(0, at), pair.slice(at + 1)];
  }));
}
