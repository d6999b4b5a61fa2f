/** What a `.do` file says that it needs, while it runs. */
import { readFileSync, type Stats } from "node:fs";
import type { Hash } from "../../chain/hash.ts";
import { statOf } from "../ledger/contents.ts";
import type { Ledger } from "../ledger/ledger.ts";
import type { Group, Needs, Records } from "./records.ts";

/** What shells set by themselves. */
const SHELLS_OWN = /^(?:export|declare -x) (?:PWD|OLDPWD|SHLVL|_)(?:=.*)?\n/gm;

export function isSameEnvironment(one: string, other: string): boolean {
  const read = (path: string) => readFileSync(path, "latin1").replace(SHELLS_OWN, "");
  return read(one) === read(other);
}

/** `mtime` can be set to any time, and Deno gives `ctime` in whole seconds: so both are asked. */
function isWrittenAfter({ mtimeMs, ctimeMs }: Stats, time: number): boolean {
  return ctimeMs > time || (mtimeMs > time && ctimeMs > time - 1000);
}

export class Declarations {
  readonly absent = new Set<string>();
  always?: true;
  stamp?: Hash;
  private readonly groups: Group[] = [];
  private readonly hashes = new Map<string, Hash>();
  /** When each had last been written, as it was declared. */
  private readonly times = new Map<string, number | undefined>();
  private readonly unsettled = new Set<string>();
  private readonly ledger: Ledger;
  private readonly records: Records;
  private readonly before?: Needs;
  private readonly startedAt: number;

  /** `startedAt` is by the clock of the disk. */
  constructor(ledger: Ledger, records: Records, target: string, startedAt: number) {
    this.ledger = ledger;
    this.records = records;
    this.before = records.of(target)?.needs;
    this.startedAt = startedAt;
  }

  /** A `.do` file may go on though its targets failed. It is then tried again the next time. */
  async add(group: Group, areUpToDate: boolean): Promise<void> {
    const paths = [...new Set(group.paths)].filter((path) => !this.times.has(path));
    paths.forEach((path) => this.times.set(path, undefined));
    this.groups.push(...paths.length > 0 ? [{ ...group, paths }] : []);
    for (const path of paths) {
      const stats = statOf(path);
      const hash = await this.ledger.contents.of(path, stats);
      // A compiler's headers are declared after it has read them. One that is new since the start
      // may have come too late for it.
      const isLate = stats?.isFile() && this.records.of(path) === undefined &&
        isWrittenAfter(stats, this.startedAt) && hash !== this.before?.hashes.get(path);
      this.times.set(path, stats?.isFile() ? stats.mtimeMs : undefined);
      if (hash !== undefined && areUpToDate) {
        this.hashes.set(path, hash);
      }
      if (isLate) {
        this.unsettled.add(path);
      }
    }
  }

  /** Other names of files that it has declared. A link may come to lead somewhere else. */
  async addAliases(paths: readonly string[]): Promise<void> {
    await this.add({ paths }, true);
    paths.forEach((path) => this.unsettled.delete(path));
  }

  /** For when the `.do` file has ended. */
  needs(): Needs {
    for (const [path, time] of this.times) {
      // Even if it has been changed back, the target may have been made from what it held between.
      if (time !== undefined && !this.records.of(path) && statOf(path)?.mtimeMs !== time) {
        this.unsettled.add(path);
      }
    }
    const { groups, hashes, always, stamp } = this;
    const unsettled = this.unsettled.size > 0 ? [...this.unsettled] : undefined;
    return { groups, hashes, absent: [...this.absent], unsettled, always, stamp };
  }
}
