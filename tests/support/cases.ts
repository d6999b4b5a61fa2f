import { readFileSync } from "node:fs";
import { join } from "node:path";
import { dataset, ROOT } from "./folders.ts";

/** A workflow of `tests/cases`, its files, and the rows that pandas computes for it. */
export function caseNamed(name) {
  const read = (ending) => readFileSync(join(ROOT, "tests/cases", name + ending), "utf8");
  const script = read(".cairn");
  const names = [...script.matchAll(/^load "(.+?)"/gm)].map((match) => match[1]);
  const files = Object.fromEntries(names.map((file) => [file, dataset(file)]));
  return { script, files, rows: JSON.parse(read(".json")) };
}
