/** What `sh`, `shell`, `redo` and `why FILE` share, as tools that work on the files of a folder. */
import { resolve } from "node:path";
import process from "node:process";
import { nearestData } from "../../functions/hosts/ledger/paths.ts";
import type { Variables } from "../../functions/hosts/settings.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export const DATA_HELP = "The data folder; else $CAIRN_DATA, else the nearest .cairn here or above";

export function dataFolderFor(
  given: string | undefined,
  variables: Variables,
  home?: () => string,
): string {
  const named = given || String(variables.CAIRN_DATA ?? "");
  return named ? resolve(named) : nearestData(process.cwd(), home);
}

export function environmentOf(variables: Variables): Record<string, string> {
  const entries = Object.entries({ ...process.env, ...variables });
  return Object.fromEntries(entries.map(([name, value]) => [name, String(value ?? "")]));
}

/** While the work goes on, a signal does not end Cairn, but is the reason of an abort. */
export async function withSignals<Value>(
  work: (signal: AbortSignal) => Promise<Value>,
): Promise<Value> {
  const controller = new AbortController();
  const listeners = SIGNALS.map((name) => [name, () => controller.abort(name)] as const);
  listeners.forEach(([name, listener]) => process.on(name, listener));
  try {
    return await work(controller.signal);
  } finally {
    listeners.forEach(([name, listener]) => process.off(name, listener));
  }
}
