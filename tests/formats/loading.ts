import { readFileSync } from "node:fs";
import { run, sharedSite } from "../support/scripts.ts";

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

/** Loads one file. Without content, it is the fixture of that name. */
export function load(name, options = "", content = fixture(name)) {
  return run(`load "${name}" ${options}`, { [name]: content });
}

export async function exported(hash, format, query = "") {
  const { owner } = await sharedSite();
  const response = await owner.send("GET", `/tables/${hash}?format=${format}${query}`);
  if (!response.ok) {
    throw new Error((await response.json()).detail);
  }
  return response.bytes();
}

/** A loaded table as `{name: values}`. */
export async function columnsOf(outcome) {
  const rows = await outcome.rows();
  const names = Object.keys(await outcome.types());
  return Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])]));
}
