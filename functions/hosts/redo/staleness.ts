/** Whether a target is out of date. Content decides, against what this target saw when it was built. */
import { existsSync } from "node:fs";
import type { Hash } from "../../chain/hash.ts";
import { type Contents, statOf } from "../ledger/contents.ts";
import type { Built, Group, Records } from "./records.ts";

/** Redo replaces only what it wrote: never a `source`, nor a target that was `edited` since. */
export type Standing = "source" | "edited" | "absent" | "unfinished" | "intact";

export async function standingOf(
  contents: Contents,
  path: string,
  record: Built | undefined,
): Promise<Standing> {
  const stats = statOf(path, "own");
  // `test.do` runs, though there is a folder `test`.
  const isNamesake = stats?.isDirectory() && (record ? !record.output : existsSync(`${path}.do`));
  if (stats === undefined || isNamesake) {
    return "absent";
  }
  if (record === undefined) {
    return "source";
  }
  const hash = await contents.written(path, stats);
  return hash === record.output ? "intact" : hash === record.replaced ? "unfinished" : "edited";
}

export type Inquiry = {
  readonly records: Records;
  /** It has been built in this run, which is all that `redo-always` asks. */
  readonly isBuilt: boolean;
  hashOf(path: string): Promise<Hash | undefined>;
  /** The first of these targets of a group that is not up to date, and is not made so. */
  firstStale(targets: readonly string[], group: Group): Promise<string | undefined>;
};

export type Reason = { readonly path: string; readonly text: string };

/**
 * Nothing if it is up to date. Its needs are looked at in the order in which it asked for them, and
 * the first change ends that: after it, the `.do` file may no longer ask for the rest.
 */
export async function reasonToBuild(
  path: string,
  standing: Standing,
  { records, isBuilt, hashOf, firstStale }: Inquiry,
): Promise<Reason | undefined> {
  const { needs, output } = records.of(path) ?? {};
  if (standing === "absent" && !(isBuilt && output === null)) {
    return { path, text: "does not exist" };
  }
  if (standing === "unfinished" || needs === undefined) {
    return { path, text: "has no whole record of its last build" };
  }
  if (isBuilt && (needs.always || output === null)) {
    return undefined;
  }
  if (needs.always) {
    return { path, text: "is always built" };
  }
  if (needs.unsettled !== undefined && !isBuilt) {
    return { path: needs.unsettled[0], text: "was written during the last build" };
  }
  const come = needs.absent.find((one) => existsSync(one));
  if (come !== undefined) {
    return { path: come, text: "has been created" };
  }

  async function firstChanged(paths: readonly string[]): Promise<Reason | undefined> {
    for (const path of paths) {
      const hash = await hashOf(path);
      if (hash === undefined || hash !== needs?.hashes.get(path)) {
        return { path, text: hash === undefined ? "does not exist" : "has changed" };
      }
    }
  }
  for (const group of needs.groups) {
    const targets = group.paths.filter((one) => records.of(one) !== undefined);
    const source = await firstChanged(group.paths.filter((one) => records.of(one) === undefined));
    if (source !== undefined) {
      return source;
    }
    const stale = targets.length > 0 ? await firstStale(targets, group) : undefined;
    const reason = stale ? { path: stale, text: "is out of date" } : await firstChanged(targets);
    if (reason !== undefined) {
      return reason;
    }
  }
}

/** Tells without building. So a target counts as out of date if one that it needs is. */
export function staleFinder(
  contents: Contents,
  records: Records,
  isBuilt: (path: string) => boolean = () => false,
): (targets: readonly string[]) => Promise<string | undefined> {
  const verdicts = new Map<string, boolean>();
  async function firstStale(targets: readonly string[]): Promise<string | undefined> {
    for (const path of targets) {
      if (!verdicts.has(path)) {
        // What is met again on the way is in a cycle.
        verdicts.set(path, true);
        const standing = await standingOf(contents, path, records.of(path));
        const hashOf = (one: string) => contents.of(one);
        const inquiry = { records, isBuilt: isBuilt(path), hashOf, firstStale };
        const isKept = standing === "source" || standing === "edited";
        verdicts.set(path, !isKept && await reasonToBuild(path, standing, inquiry) !== undefined);
      }
      if (verdicts.get(path)) {
        return path;
      }
    }
  }
  return firstStale;
}
