/** What each target's last build needed: an action in the store, found through its target's row. */
import { type TargetRow, targetRows } from "../../../db/file-records.ts";
import { DamageError } from "../../../db/object-store.ts";
import type { Hash } from "../../chain/hash.ts";
import type { Action } from "../../chain/objects.ts";
import { readObject } from "../../chain/store.ts";
import { filesIn, type Ledger, rolesOf } from "../ledger/ledger.ts";

/** The files of one `redo-ifchange`. */
export type Group = {
  readonly paths: readonly string[];
  /** The `.do` file had changed its environment, so nothing else can build these as it would. */
  readonly ownEnvironment?: true;
};

export type Needs = {
  /** In the order of asking. The first is the `.do` file. */
  readonly groups: readonly Group[];
  /** What each held when it was asked for. One that did not exist, or failed, has no entry. */
  readonly hashes: ReadonlyMap<string, Hash>;
  /** The files whose coming would change the target. */
  readonly absent: readonly string[];
  /** The sources that were written during the build, so that it is not known what it read. */
  readonly unsettled?: readonly string[];
  readonly always?: true;
  readonly stamp?: Hash;
};

/** A target that has been built. It has no `needs` if the store has lost them. */
export type Built = TargetRow & { readonly needs?: Needs };

type Arguments = Omit<Needs, "hashes"> & { readonly target: string };

function respelled(needs: Omit<Needs, "hashes">, spell: (path: string) => string) {
  const { groups, absent, unsettled } = needs;
  return {
    groups: groups.map((group) => ({ ...group, paths: group.paths.map(spell) })),
    absent: absent.map(spell),
    unsettled: unsettled?.map(spell),
  };
}

export function actionFor({ names }: Ledger, target: string, needs: Needs): Action {
  const { hashes, ...rest } = needs;
  const args: Arguments = {
    ...rest,
    ...respelled(needs, (path) => names.nameOf(path)),
    target: names.nameOf(target),
  };
  const inputs = rolesOf(names, [...hashes].map(([path, hash]) => ({ path, hash })));
  return { kind: "action", v: 1, command: "redo", version: 1, args, inputs };
}

export function pathsIn(needs: Needs | undefined): string[] {
  return needs?.groups.flatMap((group) => group.paths) ?? [];
}

export class Records {
  private readonly ledger: Ledger;
  private readonly known = new Map<string, Built | undefined>();

  constructor(ledger: Ledger) {
    this.ledger = ledger;
  }

  /** Nothing for a file that was never built. The path must have been loaded. */
  of(path: string): Built | undefined {
    return this.known.get(path);
  }

  /** Fetches the records of these paths and of all that they need, a level at a time. */
  async load(paths: readonly string[]): Promise<void> {
    const seen = new Set<string>();
    const isNew = (path: string) => !this.known.has(path) && !seen.has(path) && seen.add(path);
    const found = new Map<string, Built>();
    for (let level = paths.filter(isNew); level.length > 0;) {
      const records = await this.fetch(level);
      records.forEach((record, path) => found.set(path, record));
      level = [...records.values()].flatMap(({ needs }) => pathsIn(needs)).filter(isNew);
    }
    await this.ledger.contents.load([...seen]);
    // All at once, so that a known path has known needs. A build may have ended meanwhile.
    seen.forEach((path) => this.known.has(path) || this.known.set(path, found.get(path)));
  }

  /** Asks again, as a build may have ended since, here or in another process. */
  async refresh(path: string): Promise<Built | undefined> {
    const record = (await this.fetch([path])).get(path);
    await this.load(pathsIn(record?.needs));
    this.known.set(path, record);
    return record;
  }

  /** Loads every target, and gives their paths in order. */
  async all(): Promise<string[]> {
    const rows = (await targetRows(this.ledger.catalog)).filter(({ key }) => key !== null);
    const paths = rows.map(({ path }) => this.ledger.names.pathOf(path)).sort();
    await this.load(paths);
    return paths;
  }

  private async fetch(paths: readonly string[]): Promise<Map<string, Built>> {
    const { catalog, names } = this.ledger;
    const rows = await targetRows(catalog, paths.map((path) => names.nameOf(path)));
    const records = new Map<string, Built>();
    await Promise.all(rows.map(async (row) => {
      if (row.key !== null) {
        records.set(names.pathOf(row.path), { ...row, needs: await this.needsUnder(row.key) });
      }
    }));
    return records;
  }

  private async needsUnder(key: Hash): Promise<Needs | undefined> {
    const { objects, names } = this.ledger;
    try {
      const action = await readObject(objects, key, "action");
      const args = action.args as Arguments;
      const hashes = filesIn(names, action.inputs);
      return { ...args, ...respelled(args, (name) => names.pathOf(name)), hashes };
    } catch (error) {
      if (!(error instanceof DamageError)) {
        throw error;
      }
    }
  }
}
