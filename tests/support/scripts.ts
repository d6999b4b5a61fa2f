/** Runs workflow text on small files, for tests of commands. One catalog serves a test file. */
import assert from "node:assert/strict";
import { openSite } from "./site.ts";

let opening;

export function sharedSite() {
  return opening ??= openSite().then((site) => {
    addEventListener("unload", () => site[Symbol.dispose]());
    return site;
  });
}

/** `files` may be one CSV text, which is then loaded before the script. */
export async function run(script, files = {}) {
  const { owner } = await sharedSite();
  const workflow = typeof files === "string"
    ? await owner.workflow(`load "t.csv"\n${script}`, { "t.csv": files })
    : await owner.workflow(script, files);
  const { cells } = await workflow.run();
  const { output, messages } = cells.at(-1);
  const whole = () => {
    assert.deepEqual(cells.flatMap((cell) => cell.error ?? []), []);
    return output;
  };
  return {
    cells,
    output,
    messages: messages.map((message) => message.text),
    error: cells.find((cell) => cell.error)?.error,
    rows: () => owner.rows(whole()),
    artifact: (hash = whole()) => owner.json("GET", `/objects/${hash}`),
    async types() {
      const { columns } = await this.artifact();
      return Object.fromEntries(columns.map(({ name, type }) => [name, type]));
    },
    /** Each caveat on a value, as `column row code`, with rows counted from 1. */
    async caveats() {
      const found = [];
      for (const { name, chunks } of (await this.artifact()).columns) {
        let start = 1;
        for (const chunk of chunks) {
          const { notes = [] } = chunk.caveats ? await this.artifact(chunk.caveats) : {};
          found.push(
            ...notes.flatMap(({ code, rows }) =>
              rows.map((row) => `${name} ${start + row} ${code}`)
            ),
          );
          start += chunk.rows;
        }
      }
      return found;
    },
  };
}

/** Checks a script's last output against its columns: their names, order and values. */
export async function assertTable(script, files, expected) {
  const outcome = await run(script, files);
  const rows = await outcome.rows();
  const names = (await outcome.artifact()).columns.map(({ name }) => name);
  const columns = names.map((name) => [name, rows.map((row) => row[name])]);
  assert.deepEqual(columns, Array.isArray(expected) ? expected : Object.entries(expected), script);
  return outcome;
}

export async function assertFails(script, files, pattern) {
  assert.match((await run(script, files)).error ?? "It did not fail.", pattern, script);
}

/** Checks rows against another program's, whose sums may differ in the last digits. */
export function assertRowsClose(actual, expected, message = "") {
  assert.equal(actual.length, expected.length, `${message}: the number of rows`);
  expected.forEach((row, index) => {
    const given = Object.entries(actual[index]).map(([name, value]) => {
      const isClose = typeof value === "number" && typeof row[name] === "number" &&
        Math.abs(value - row[name]) <= 1e-11 * Math.max(1, Math.abs(row[name]));
      return [name, isClose ? row[name] : value];
    });
    if (JSON.stringify(given) !== JSON.stringify(Object.entries(row))) {
      assert.deepEqual(given, Object.entries(row), `${message}: row ${index + 1}`);
    }
  });
}
