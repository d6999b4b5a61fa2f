/** `resembles`, `magnetise` and `cluster`: on embeddings that a test chooses, and lexically. */
import assert from "node:assert/strict";
import { readMagnets } from "../../functions/commands/models/magnet-list.ts";
import { fitMixture } from "../../functions/commands/models/mixture.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { parseCell } from "../../functions/script/parse.ts";
import { generator } from "../../functions/table/sampling.ts";
import { csvOf, openModelSite } from "../support/model-server.ts";
import { assertFails, assertTable, run as runLexically } from "../support/scripts.ts";

/** Each has a whole length, so its cosine with an axis is a plain fraction. */
const VECTORS = {
  foo: [1, 0, 0, 0],
  bar: [0, 1, 0, 0],
  baz: [0, 0, 1, 0],
  family: [1, 0, 0, 0],
  "a text with spaces": [0, 1, 0, 0],
  foo1: [1, 0, 0, 0],
  "foo2, with a comma": [0, 0, 1, 0],
  a: [4, 3, 0, 0],
  b: [24, 7, 0, 0],
  c: [3, 4, 0, 0],
  d: [0, 3, 4, 0],
  e: [7, 0, 0, 24],
  f: [0, 24, 7, 0],
};

const LABELS = csvOf("label", "a", "b", "c", "d", "e");
const LINKS = csvOf("from_label,to_label,source_id", ["a", "c", "s1"], ["d", "e", "s2"]);

function assertClose(actual, expected, tolerance = 2e-6) {
  assert.equal(actual.length, expected.length);
  const isClose = actual.every((value, at) => Math.abs(value - expected[at]) <= tolerance);
  assert.ok(isClose, `${actual} is not ${expected}`);
}

Deno.test("on embeddings", async (test) => {
  await using site = await openModelSite(test);
  const { model } = site;
  const step = (name, body) =>
    site.step(name, (...given) => {
      model.vector = (text) => VECTORS[text] ?? [0, 0, 0, -1];
      return body(...given);
    });
  const tuples = ({ rows }) => rows.map(Object.values);

  await step("filter … resembles keeps the rows whose cosine is high enough", async (run) => {
    const kept = async (line, name = "text") =>
      (await run(
        line,
        csvOf(`${name},model`, ..."abcde".split("").map((text) => [text, 1]), ["", 2]),
      ))
        .column(name).join("");
    assert.equal(await kept('filter text resembles "a text with spaces"'), "acd");
    assert.equal(await kept("filter text resembles family"), "abc");
    assert.equal(
      await kept("filter from_label resembles family similarity=0.5", "from_label"),
      "abc",
    );
    assert.equal(await kept("filter text resembles family similarity=0.8 model=small"), "ab");
    assert.equal(await kept("filter text resembles family model=small similarity=0.25"), "abce");
    assert.equal(
      await kept('parameter p = "bar"\ngroup by model :: filter text resembles p'),
      "acd",
    );
    assert.equal(await kept("filter model = 1"), "abcde");
  });

  await step("magnetise gives each label its nearest magnet, above a threshold", async (run) => {
    const { rows } = await run("magnetise foo, bar, baz", LABELS);
    assert.deepEqual(rows, [
      { label: "a", new_label: "foo", magnet_match: true, magnet_similarity: 0.8 },
      { label: "b", new_label: "foo", magnet_match: true, magnet_similarity: 0.96 },
      { label: "c", new_label: "bar", magnet_match: true, magnet_similarity: 0.8 },
      { label: "d", new_label: "baz", magnet_match: true, magnet_similarity: 0.8 },
      { label: "e", new_label: "e", magnet_match: false, magnet_similarity: 0.28 },
    ]);
    assert.deepEqual((await run("magnetise magnets=foo, bar, baz", LABELS)).rows, rows);
    const strict = await run("magnetise similarity=0.8 foo, bar, baz", LABELS);
    assert.deepEqual(strict.column("new_label"), ["a", "foo", "c", "d", "e"]);
    const stored = "store all\nmagnetise foo, bar, baz\nfilter magnet_match\nstore some_table\n" +
      "recall all\nmagnetise similarity=0.44 table=some_table";
    assert.deepEqual((await run(stored, LABELS)).rows, rows);
  });

  await step("number= starts again with the largest magnets, and their ties", async (run) => {
    const labels = async (number, csv) =>
      (await run(`magnetise number = ${number} foo, bar, baz`, csv)).column("new_label").join(" ");
    assert.equal(await labels(1, LABELS), "foo foo foo d e");
    assert.equal(await labels(2, LABELS), "foo foo bar baz e");
    assert.equal(await labels(1, `${LABELS}\nf`), "foo foo bar bar e bar");
    const { messages } = await run("magnetise number=3 foo, bar, baz", LABELS);
    assert.match(messages[1], /number=3 changes nothing/);
  });

  await step("a magnet may be a list, also in a template with line breaks", async (run, user) => {
    const expected = [
      ["a", "foo", true, 0.8, "foo1"],
      ["b", "foo", true, 0.96, "foo1"],
      ["c", "bar", true, 0.8, "bar"],
      ["d", "foo", true, 0.8, "foo2, with a comma"],
      ["e", "e", false, 0.28, null],
    ];
    const inline =
      'magnetise foo: ["foo1" , "foo2, with a comma" , "foo3"], bar: [bar, bar1, bar2]';
    assert.deepEqual(tuples(await run(inline, LABELS)), expected);
    const lines = 'foo [foo1 , "foo2, with a comma" , foo3]\nbar [bar, bar1, bar2]';
    await user.json("PUT", "/texts/mags", lines);
    assert.deepEqual(tuples(await run("magnetise [mags]", LABELS)), expected);
    assert.deepEqual(tuples(await run("magnetise magnets=[mags]", LABELS)), expected);
  });

  await step("type=links is factors, magnetise, filter and relabel", async (run) => {
    const maglabs =
      "store all\nfactors\nmagnetise foo, bar\nfilter magnet_match\nstore maglabs\nrecall all";
    for (const rest of ["magnets=foo, bar, baz similarity=0.48", "similarity=0.48 table=maglabs"]) {
      const short = await run(`${maglabs}\nmagnetise type=links ${rest}`, LINKS);
      const long = await run(
        `${maglabs}\nstore tmp_xxx\nfactors\nmagnetise ${rest}\nfilter magnet_match is true\nrelabel links=tmp_xxx`,
        LINKS,
      );
      assert.deepEqual(short.rows, long.rows);
      assert.deepEqual(short.column("to_label"), ["bar", "e"]);
      assert.deepEqual(short.rows[0].total_magnet_similarity, 1.6);
    }
  });

  await step("repeat tries each threshold", async (run) => {
    const repeated = await run("repeat :: magnetise similarity=((0.5 0.6 0.7)) foo", LABELS);
    assert.equal(
      repeated.column("new_label").join(" "),
      "foo foo foo d e foo foo c d e foo foo c d e",
    );
    assert.deepEqual(
      repeated.column("magnetise_repeat").map(String),
      ["0.5", "0.6", "0.7"].flatMap((one) => Array(5).fill(one)),
    );
  });

  await step("cluster gives distances from centres, and classical MDS", async (run) => {
    const outcome = await run("cluster number=2 mds=true", csvOf("text", "d", "a", "f", "b", "c"));
    assert.deepEqual(Object.keys(outcome.rows[0]), [
      "text",
      "cluster_id",
      "distance",
      "similarity",
      "cluster_size",
      "keywords",
      "x",
      "y",
    ]);
    assert.deepEqual(outcome.column("cluster_id"), [2, 1, 2, 1, 1]);
    assert.deepEqual(outcome.column("cluster_size"), [2, 3, 2, 3, 3]);
    // From NumPy: the norms about each cluster's mean, and the SVD of the centred points.
    const distances = [0.316228, 0.042164, 0.316228, 0.329309, 0.304047];
    assertClose(outcome.column("distance"), distances);
    assertClose(outcome.column("similarity"), distances.map((distance) => 1 - distance));
    assertClose(outcome.column("x"), [0.680144, -0.391246, 0.493782, -0.60403, -0.17865]);
    assertClose(outcome.column("y"), [0.320706, -0.042493, -0.278162, 0.228994, -0.229045]);
  });

  await step("a mixture finds three planted clusters, whatever its shape", async (run) => {
    const random = generator(7);
    model.vector = (text) =>
      Array.from(
        { length: 6 },
        (_, axis) => Number(axis === text.slice(1) % 3) + 0.1 * (random() + random() + random()),
      );
    const csv = csvOf("text", ...Array.from({ length: 90 }, (_, at) => `t${at}`));
    for (const type of ["full", "tied", "diag", "spherical"]) {
      const line = `cluster method=gmm number=auto covariance_type=${type} n_init=2 max_iter=20`;
      const { rows, messages } = await run(line, csv);
      assert.ok(
        rows.every((row, at) => row.cluster_id === at % 3 + 1 && row.probability > 0.99),
        type,
      );
      assert.equal(messages[1], "Made 3 clusters, which fit best.");
    }
    const [chosen, told] = await Promise.all(
      ["auto", 3].map((number) => run(`cluster method=gmm number=${number}`, csv)),
    );
    assert.deepEqual(chosen.rows, told.rows);
  });

  await step("cluster sends No text for a missing one", async (run) => {
    assert.deepEqual((await run("cluster column=t", "t,n\n,1\na,2")).column("cluster_id"), [1, 2]);
    assert.deepEqual(model.calls[0].input, ["No text", "a"]);
  });
});

Deno.test("a mixture's likelihoods are those of SciPy's normal distribution", () => {
  const rows = [[0, 1], [2, 2], [1, -1], [4, 3], [-2, 0]].map((row) => Float64Array.from(row));
  const fitting = { starts: 1, mostIterations: 5, random: generator(1), progress() {} };
  // multivariate_normal(mean, (scatter + identity) / 6).logpdf
  const expected = {
    full: [-2.735625, -2.758525, -4.40738, -3.926464, -3.857762],
    diag: [-2.910184, -3.182911, -3.858236, -5.14395, -4.325768],
    spherical: [-3.006206, -3.193706, -3.568706, -5.256206, -4.693706],
  };
  for (const [type, values] of Object.entries(expected)) {
    assertClose([...fitMixture(rows, 1, type, fitting).logLikelihoods], values);
  }
});

Deno.test("magnets are parted by commas or line breaks, and a broken list is refused", () => {
  for (const text of ["foo\nbar", "foo,\nbar", "foo, bar", ' "foo",\r\n\r\nbar,']) {
    assert.deepEqual(readMagnets(text), [{ label: "foo" }, { label: "bar" }], text);
  }
  assert.deepEqual(readMagnets("Health: poor; child, a: [b]"), [
    { label: "Health: poor; child" },
    { label: "a", members: ["b"] },
  ]);
  assert.throws(() => readMagnets("a: [b, c"), /never closed/);
  assert.throws(() => readMagnets("[b, c]"), /no label/);
  assert.throws(() => readMagnets("a: []"), /is empty/);
});

const SAID = csvOf(
  "text",
  "The harvest failed after the drought",
  "School fees went up",
  "Drought ruined our harvests",
  "We could not pay the school fees",
  "Another drought and a poor harvest",
);

Deno.test("with no endpoint, the measure is lexical and says so", async () => {
  const { messages } = await assertTable("filter text resembles droughts\nselect text", SAID, {
    text: [
      "The harvest failed after the drought",
      "Drought ruined our harvests",
      "Another drought and a poor harvest",
    ],
  });
  assert.deepEqual(messages, []);
  const magnetised = await runLexically(
    "magnetise column=text model=large Drought harvest, school fee",
    SAID,
  );
  assert.match(magnetised.messages[0], /^Similarity is lexical/);
  assert.deepEqual((await magnetised.rows()).map((row) => row.new_label[0]).join(""), "DsDsD");
  const rows = await (await runLexically("cluster number=2", SAID)).rows();
  assert.deepEqual(rows.map((row) => row.cluster_id), [1, 2, 1, 2, 1]);
  assert.match(rows[0].keywords, /^drought, harvest, /);
  assert.match(rows[1].keywords, /^fees, school, /);
});

Deno.test("the lexical measure is the cosine of words and their three-letter pieces", async () => {
  const csv = csvOf("label", "CÂT", "the cats", "dog");
  const rows = await (await runLexically("magnetise cat", csv)).rows();
  // " ca" and "cat" are shared, of 3 pieces and 4, and pieces are 0.8 of a word.
  assertClose(rows.map((row) => row.magnet_similarity), [1, 0.8 * 2 / Math.sqrt(3 * 4), 0]);
});

Deno.test("the similarity verbs take few rows, none, and equal ones", async () => {
  for (
    const line of [
      "cluster mds=true",
      "cluster method=gmm number=auto mds=true",
      "cluster method=gmm covariance_type=full",
    ]
  ) {
    for (const [count, csv] of [[0, "text\n"], [1, "text\nsame"], [3, "text\nsame\nsame\nsame"]]) {
      const rows = await (await runLexically(line, csv)).rows();
      assert.deepEqual(rows.map((row) => row.cluster_id), Array(count).fill(1), line);
      assert.ok(rows.every((row) => Object.values(row).every((value) => value !== null)), line);
    }
  }
  assert.deepEqual(await (await runLexically("magnetise number=1 x", "label\n")).rows(), []);
  assert.deepEqual(await (await runLexically("filter text resembles x", "text\n")).rows(), []);
});

Deno.test("the similarity verbs name what is wrong", async () => {
  await assertFails("magnetise a", SAID, /no column "label".*type=links/);
  await assertFails("magnetise column=text", SAID, /has no magnets/);
  await assertFails("cluster number=auto", SAID, /auto with method=gmm/);
  await assertFails("filter text resembles a similarity=30", SAID, /No similarity is above 1/);
  assert.throws(() => parseCell("filter text resembles a b", SIGNATURES), /Expected the end/);
  await assertFails("cluster model=other", SAID, /No model endpoint is set/);
});
