/** Holds the searches, which go by distances, against a listing of every path. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { commandNamed } from "../../functions/commands/registry.ts";
import { loadColumns } from "../../functions/table/scan.ts";
import { chunkInMemory, tableInMemory } from "../../functions/table/table.ts";
import { plainAt } from "../../functions/table/value-text.ts";
import { vectorOf } from "../../functions/table/vector.ts";

const LABELS = ["a", "Ab", "b", "c", "d"];
const TYPES = {
  from_label: "text",
  to_label: "text",
  source_id: "text",
  sentiment: "number",
  link_id: "integer",
};

const label = fc.constantFrom(...LABELS);
const sought = fc.uniqueArray(label, { minLength: 1, maxLength: 3 });
const link = fc.record({
  from_label: label,
  to_label: label,
  source_id: fc.constantFrom("S1", "S2"),
  sentiment: fc.constantFrom(-1, -0.5, 0, 1, null),
});
const search = fc.record({
  links: fc.array(link, { maxLength: 10, size: "max" })
    .map((links) => links.map((one, link_id) => ({ ...one, link_id }))),
  steps: fc.integer({ min: 1, max: 4 }),
  type: fc.constantFrom("threads", "paths"),
  anywhere: fc.boolean(),
});

async function rowsAfter(command, { links, steps, ...given }, lists) {
  const table = tableInMemory(
    Object.entries(TYPES).map(([name, type]) => [name, vectorOf(type, links.map((l) => l[name]))]),
  );
  const labels = Object.entries(lists).map((
    [name, list],
  ) => [name, list?.map((text) => ({ text }))]);
  const args = { ...given, max_steps: steps, ...Object.fromEntries(labels) };
  const { main } = await commandNamed(command).run(args, {
    table: () => table,
    keep: chunkInMemory,
    reserve() {},
    progress() {},
    tell() {},
  });
  const vectors = await loadColumns(main.table);
  return Array.from(
    { length: main.table.rows },
    (_, row) =>
      Object.fromEntries(
        main.table.columns.map(({ name }, at) => [name, plainAt(vectors[at], row)]),
      ),
  );
}

/** Every path of one step or more. It may take a link again and again. */
function pathsOf({ links, steps, type }) {
  const follows = (last, next) =>
    last.to_label === next.from_label && (type === "paths" || last.source_id === next.source_id);
  const paths = links.map((one) => [one]);
  for (const path of paths) {
    const nexts = path.length < steps ? links.filter((next) => follows(path.at(-1), next)) : [];
    paths.push(...nexts.map((next) => [...path, next]));
  }
  return paths;
}

const matcher = (list, { anywhere }) => (text) =>
  list?.some((one) => anywhere ? text.toLowerCase().includes(one.toLowerCase()) : text === one) ??
    false;

function linksOn(paths, { links }, isStart, isGoal) {
  const used = new Set(paths.flat());
  return links.filter((one) => used.has(one))
    .map((one) => ({
      ...one,
      found_from: isStart(one.from_label),
      found_to: isGoal(one.to_label),
    }));
}

const holds = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 7, numRuns: 500 });

Deno.test("trace keeps the links of exactly the paths that fit", () => {
  const ends = fc.oneof(
    fc.record({ from: sought, to: sought }),
    fc.record({ from: sought }),
    fc.record({ to: sought }),
  );
  return holds(search, ends, async (given, { from, to }) => {
    const [isStart, isGoal] = [matcher(from, given), matcher(to, given)];
    const paths = pathsOf(given).filter((path) =>
      (!from || isStart(path[0].from_label)) && (!to || isGoal(path.at(-1).to_label))
    );
    const expected = linksOn(paths, given, isStart, isGoal);
    assert.deepEqual(await rowsAfter("trace", given, { from, to }), expected);
  });
});

Deno.test("focus keeps the links of exactly the paths that start or end at an anchor", () =>
  holds(search, sought, async (given, anchors) => {
    const isAnchor = matcher(anchors, given);
    const paths = pathsOf(given)
      .filter((path) => isAnchor(path[0].from_label) || isAnchor(path.at(-1).to_label));
    const expected = linksOn(paths, given, isAnchor, isAnchor);
    assert.deepEqual(await rowsAfter("focus", given, { anchors }), expected);
  }));

Deno.test("simplify gives one row for each pair of anchors and source with a path", () =>
  holds(search, sought, async (given, anchors) => {
    const isAnchor = matcher(anchors, given);
    const groups = Map.groupBy(
      pathsOf(given).filter((path) =>
        isAnchor(path[0].from_label) && isAnchor(path.at(-1).to_label)
      ),
      (path) => [path[0].from_label, path.at(-1).to_label, path.at(-1).source_id].join(),
    );
    const rows = await rowsAfter("simplify", given, { anchors });
    const keyOf = (row) => [row.from_label, row.to_label, row.source_id].join();
    assert.deepEqual(rows.map(keyOf).sort(), [...groups.keys()].sort());
    for (const row of rows) {
      const paths = groups.get(keyOf(row));
      const felt = [...new Set(paths.map((path) => path.at(-1)))]
        .flatMap(({ sentiment }) => sentiment ?? []);
      const mean = felt.length > 0 ? felt.reduce((sum, one) => sum + one) / felt.length : null;
      assert.equal(row.sentiment, mean);
      const shortest = paths.filter(({ length }) => length === paths[0].length)
        .map((path) => [path[0].from_label, ...path.map((one) => one.to_label)].join(" >> "));
      assert.ok(shortest.includes(row.path), row.path);
    }
  }));
