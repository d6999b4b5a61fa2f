/**
 * A note beside a file that was pulled or imported, until its user lets it run code. The catalog
 * knows that too, but a run from another folder has another catalog.
 */
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { deliver } from "./output.ts";

const TEXT =
  "This workflow came from elsewhere. Cairn asks before it runs any of its host steps.\n";

const noteOf = (path: string) => join(dirname(path), `.${basename(path)}.foreign`);

export const hasForeignNote = (path: string): boolean => existsSync(noteOf(path));

export const leaveForeignNote = (path: string): Promise<void> => deliver([TEXT], noteOf(path));

/** If the folder cannot be written, the question is only asked again. */
export const removeForeignNote = (path: string): Promise<void> => rm(noteOf(path)).catch(() => {});
