/** Where the records of a folder's files are, and how they spell its paths. */
import { statSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import process from "node:process";

const USUAL_DATA = ".cairn";

/** Whether a path is a folder or lies in it. Both are absolute and normal. */
export function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder === "/" ? folder : `${folder}/`);
}

/** A folder and those that it lies in, from the nearest. */
export function foldersUp(folder: string): string[] {
  return folder === dirname(folder) ? [folder] : [folder, ...foldersUp(dirname(folder))];
}

export function shownFrom(folder: string, path: string): string {
  const way = relative(folder, path) || ".";
  // Past the root, as to /usr/include, the whole path is the shorter to read.
  return way.startsWith("../") && foldersUp(folder).at(-2) !== foldersUp(path).at(-2) ? path : way;
}

/**
 * The user's nearest `.cairn` at or above a folder, so that a project's folders share records.
 * If there is none, `home` gives the folder that is to have one.
 */
export function nearestData(folder: string, home = () => folder): string {
  const isOwn = (data: string) => {
    try {
      return statSync(join(data, "catalog.db")).uid === process.getuid?.();
    } catch {
      return false;
    }
  };
  const [own, ...above] = foldersUp(folder).map((one) => join(one, USUAL_DATA));
  return statSync(own, { throwIfNoEntry: false })
    ? own
    : above.find(isOwn) ?? join(home(), USUAL_DATA);
}

/**
 * A record names a file beside a `.cairn` folder by its path from there, so that the project can be
 * moved or copied. It names any other by its absolute path.
 */
export class Names {
  private readonly root?: string;

  constructor(data: string) {
    this.root = basename(data) === USUAL_DATA && dirname(data) !== "/" ? dirname(data) : undefined;
  }

  nameOf(path: string): string {
    const { root } = this;
    return root !== undefined && isWithin(root, path) ? path.slice(root.length + 1) || "." : path;
  }

  pathOf(name: string): string {
    const root = this.root ?? process.cwd();
    return name.startsWith("/") ? name : name === "." ? root : `${root}/${name}`;
  }
}
