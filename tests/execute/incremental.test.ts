import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../support/drafts.ts";
import { openSite } from "../support/site.ts";

const START =
  'parameter p = 2\nload "b.csv"\nstore s\nload "a.csv"\nstore t\nfilter x > p\nsortdown x';
const CONTENTS = [
  "g,x\na,1\nb,5\na,9\n,3\n",
  "g,x\nb,3\nc,\nb,2\n",
  "g;x\nb;3\nc;\nb;2\n",
  "g,y\na,7\n",
];

const texts = fc.constantFrom(
  'load "a.csv"',
  'load "b.csv"',
  "filter x > p",
  "filter x > 2",
  "filter x >= 3 # the same rows",
  "filter g is_not a",
  "calculate x = x * p",
  "calculate p = x / (x - 3)",
  "sort g",
  "sortdown x",
  "select g x",
  "rename x into y",
  "group by g :: summarise x=sum",
  "join s on g",
  "join t on g how=semi",
  "store s",
  "store t",
  "store p",
  "recall s",
  "recall t",
  "parameter p = 4",
  "chart",
  "# Heading",
);

const steps = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({
      op: fc.constantFrom("insert", "update"),
      at: fc.nat(),
      to: fc.nat(),
      text: texts,
    }),
  },
  {
    weight: 3,
    arbitrary: fc.record({
      op: fc.constantFrom("move", "delete", "freeze", "thaw"),
      at: fc.nat(),
      to: fc.nat(),
    }),
  },
  {
    weight: 1,
    arbitrary: fc.record({
      name: fc.constantFrom("a.csv", "b.csv"),
      content: fc.constantFrom(...CONTENTS),
    }),
  },
);

const outcomeOf = ({ cells }) =>
  cells.map(({ line, status, key, output, error, messages }) => (
    { line, key, output, error, messages, status: status === "reused" ? "ran" : status }
  ));

Deno.test("after any edits, the incremental result equals a run on an empty catalog", async () => {
  using site = await openSite();
  const seen = new Set();
  await holds(
    fc.asyncProperty(fc.array(steps, { minLength: 3, maxLength: 6 }), async (sequence) => {
      const files = { "a.csv": CONTENTS[0], "b.csv": CONTENTS[1] };
      const workflow = await site.owner.workflow(START, files);
      let report = await workflow.run();
      for (const { op, at, to, text, name, content } of sequence) {
        const ids = report.cells.map(({ id }) => id);
        const id = op === "insert" ? undefined : ids[at % ids.length];
        const after = op === "insert" || op === "move"
          ? ids[to % (ids.length + 1)] ?? null
          : undefined;
        await (op === undefined
          ? workflow.upload(name, files[name] = content)
          : workflow.edit({ op, id, text, after }));
        report = await workflow.run();
        report.cells.forEach(({ status }) => seen.add(status));

        using empty = await openSite();
        const fresh = await (await empty.owner.workflow(await workflow.script(), files)).run();
        assert.deepEqual(outcomeOf(report), outcomeOf(fresh));
      }
    }),
    15,
  );
  assert.deepEqual([...seen].sort(), ["blocked", "failed", "frozen", "inert", "ran", "reused"]);
});
