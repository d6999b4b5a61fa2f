/** The files of a folder, before and after a command, which is how its outputs are found. */
import { readdirSync, type Stats } from "node:fs";
import { join } from "node:path";
import { statOf } from "../ledger/contents.ts";
import { isWithin } from "../ledger/paths.ts";

/** By path. A link is itself, not what it leads to. */
export type Survey = Map<string, Stats>;

export const MOST_FILES = 50_000;

/** Not looked into, unless a command names them. */
const PASSED_OVER = [".cairn", ".git", ".hg", ".svn", ".venv", "node_modules", "__pycache__"];

/** Nothing for what is out of the user's reach, too. */
export function quietStat(path: string, links?: "own"): Stats | undefined {
  try {
    return statOf(path, links);
  } catch {
    return undefined;
  }
}

function entriesOf(folder: string, data: string) {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => !PASSED_OVER.includes(name))
      .map((entry) => ({ path: join(folder, entry.name), isFolder: entry.isDirectory() }))
      .filter(({ path }) => path !== data);
  } catch {
    return [];
  }
}

/** All that lies in a folder, but for the data folder; nothing if that is more than `most`. */
export function pathsUnder(folder: string, data: string, most = MOST_FILES): string[] | undefined {
  const entries = entriesOf(folder, data);
  for (const { path, isFolder } of entries) {
    if (entries.length > most) {
      return undefined;
    }
    (isFolder ? entriesOf(path, data) : []).forEach((entry) => entries.push(entry));
  }
  return entries.map(({ path }) => path);
}

/** Looks at the same places twice. */
export class Watch {
  /** The folders that hold too much, of which only the top is watched. */
  readonly crowded = new Set<string>();
  private readonly places: readonly string[];
  private readonly data: string;
  private readonly before: Survey;

  constructor(places: Iterable<string>, data: string) {
    this.places = [...new Set(places)].filter((path) => !isWithin(data, path));
    this.data = data;
    this.before = this.survey(MOST_FILES);
  }

  /** What is new or was written, and what has gone. A folder counts only as it comes or goes. */
  changes(): { written: Survey; removed: Survey } {
    const after = this.survey(Infinity);
    const stateOf = (stats?: Stats) =>
      stats?.isDirectory() ||
      (stats && `${stats.size} ${stats.mtimeMs} ${stats.ino} ${stats.mode}`);
    const isWritten = ([path, stats]: [string, Stats]) =>
      stateOf(stats) !== stateOf(this.before.get(path));
    return {
      written: new Map([...after].filter(isWritten)),
      removed: new Map([...this.before].filter(([path]) => !after.has(path))),
    };
  }

  private survey(most: number): Survey {
    const found: Survey = new Map();
    const entered = new Set<string>();
    const note = (path: string) => {
      const stats = found.get(path) ?? quietStat(path, "own");
      if (stats?.isFile() || stats?.isDirectory() || stats?.isSymbolicLink()) {
        found.set(path, stats);
      }
    };
    for (const place of this.places) {
      note(place);
      if (entered.has(place) || !quietStat(place)?.isDirectory()) {
        continue;
      }
      const paths = this.crowded.has(place) ? undefined : pathsUnder(place, this.data, most);
      if (paths === undefined) {
        this.crowded.add(place);
        entriesOf(place, this.data).forEach(({ path }) => note(path));
      }
      paths?.forEach(note);
      paths?.forEach((path) => found.get(path)?.isDirectory() && entered.add(path));
    }
    return found;
  }
}
