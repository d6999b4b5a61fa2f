/** Finds the `.do` file that builds a target. */
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import process from "node:process";
import { statOf } from "../ledger/contents.ts";
import { foldersUp } from "../ledger/paths.ts";

export type Candidate = {
  readonly path: string;
  /** The end of the target's name that a `default` file stands for, and that `$2` lacks. */
  readonly extension: string;
};

export type Search = {
  /** The files that would have served, had they been there. */
  readonly missed: readonly string[];
  readonly found?: Candidate;
};

const RULE_OF_A_TOP = /^(?:all|default(?:\..+)?)\.do$/;
/** The mode's bit of a folder that all users share, such as /tmp. */
const STICKY = 0o1000;

function* candidatesFor(target: string, top: string | undefined): Generator<Candidate> {
  yield { path: `${target}.do`, extension: "" };
  const parts = basename(target).split(".");
  const extensions = parts.map((_, at) => parts.slice(at + 1).map((part) => `.${part}`).join(""));
  for (const folder of foldersUp(dirname(target))) {
    for (const extension of extensions) {
      yield { path: join(folder, `default${extension}.do`), extension };
    }
    if (folder === top || existsSync(join(folder, ".redo/top"))) {
      return;
    }
  }
}

export function searchFor(target: string, top: string | undefined): Search {
  const missed: string[] = [];
  for (const candidate of candidatesFor(target, top)) {
    // A `default.do` does not build itself.
    if (candidate.path === target) {
      continue;
    }
    if (existsSync(candidate.path) && statOf(candidate.path)?.isFile()) {
      return { missed, found: candidate };
    }
    missed.push(candidate.path);
  }
  return { missed };
}

/**
 * A target has one record, so one that is named through a link to its folder goes by its real path.
 * Any other file, and a target whose `.do` file is found only by way of the link, keeps its name.
 */
export function targetsNamed(paths: readonly string[], top: string | undefined): string[] {
  const folders = new Map([...new Set(paths.map((path) => dirname(path)))].map((folder) => [
    folder,
    existsSync(folder) ? realpathSync(folder) : folder,
  ]));
  return paths.map((path) => {
    const real = join(folders.get(dirname(path)) ?? "", basename(path));
    return real !== path && searchFor(real, top).found !== undefined ? real : path;
  });
}

/**
 * Where a project's first build keeps its records. Were that a folder within it, a later build from
 * the top would take the targets for sources. Only the user's own folders are climbed.
 */
export function projectTop(folder: string, top: string | undefined): string {
  const way = foldersUp(folder);
  const foreign = way.findIndex((one) => {
    const stats = statOf(one);
    return stats === undefined || stats.uid !== process.getuid?.() || (stats.mode & STICKY) !== 0;
  });
  const own = foreign === -1 ? way : way.slice(0, foreign);
  const isTop = (one: string) =>
    one === top || [".redo/top", ".git"].some((name) => existsSync(join(one, name)));
  const hasRules = (one: string) => readdirSync(one).some((name) => RULE_OF_A_TOP.test(name));
  return own.find(isTop) ?? own.findLast(hasRules) ?? folder;
}

/** `$1` and `$2`, which are paths from the folder of the `.do` file. */
export function argumentsFor(target: string, { path, extension }: Candidate): [string, string] {
  const name = relative(dirname(path), target);
  return [name, name.slice(0, name.length - extension.length)];
}
