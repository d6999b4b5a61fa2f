import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { Turns } from "../../functions/browse/turns.ts";
import { run, sharedSite } from "../support/scripts.ts";
import { openSite } from "../support/site.ts";

const FRUIT = "name,unit price\npear,3\nFig,\néclair,10\napple,3\nplum,-1\n";

async function ask(hash, what, query = {}, client) {
  client ??= (await sharedSite()).owner;
  return client.json("GET", `/tables/${hash}/${what}?${new URLSearchParams(query)}`);
}

Deno.test("a page has its rows' places, and caveats on values, rows, columns and all", async () => {
  const { output } = await run(
    `impute "unit price" value=0
comment "Whole."
comment "Column." on name
comment "Row." where name is "fig"`,
    FRUIT,
  );
  const imputed = { code: "imputed", message: "unit price was missing, and 0 stands in." };
  assert.deepEqual(await ask(output, "page", { offset: 1, limit: 2 }), {
    total: 5,
    height: 5,
    width: 2,
    offset: 1,
    caveats: [{ code: "comment", message: "Whole." }],
    columns: [
      {
        name: "name",
        type: "text",
        position: 0,
        caveats: [{ code: "comment", message: "Column." }],
      },
      { name: "unit price", type: "integer", position: 1 },
    ],
    rows: [
      {
        position: 1,
        values: ["Fig", 0],
        caveats: [{ code: "comment", message: "Row.", scope: "row" }],
        marks: { 1: [imputed] },
      },
      { position: 2, values: ["éclair", 10] },
    ],
  });
  const doubtful = await ask(output, "page", { doubtful: true, columns: "2" });
  assert.deepEqual(doubtful.rows.map(({ position, marks }) => [position, marks]), [
    [1, { 0: [imputed] }],
  ]);
});

Deno.test("sorting and filtering apply to the whole table", async () => {
  const { output } = await run("", FRUIT);
  const views = [
    [{ sort: "name" }, [3, 2, 1, 0, 4]],
    [{ sort: "-2" }, [2, 0, 3, 4, 1]],
    [{ sort: '-"unit price" name' }, [2, 3, 0, 4, 1]],
    [{ filter: '"unit price" is_not 3' }, [1, 2, 4]],
    [{ filter: "`unit price` is null or `unit price` < -0.5" }, [1, 4]],
    [{ filter: "name contains P", sort: "-name" }, [4, 0, 3]],
    [{ filter: "2-3" }, [1, 2]],
    [{ within: "2-4" }, [1, 2, 3]],
    [{ within: "2-4", sort: "name" }, [3, 2, 1]],
    [{ within: "4-99", sort: "", filter: " " }, [3, 4]],
    [{ filter: "name is kiwi" }, []],
  ];
  for (const [view, positions] of views) {
    for (const [offset, limit] of [[0, 100], [1, 2], [9, 1], [0, 0]]) {
      const { total, rows } = await ask(output, "page", { ...view, offset, limit });
      assert.deepEqual(
        [total, rows.map((row) => row.position)],
        [positions.length, positions.slice(offset, offset + limit)],
        JSON.stringify(view),
      );
    }
  }
});

Deno.test("what a page cannot do cheaply is refused with its cause", async () => {
  const { owner } = await sharedSite();
  const { output } = await run("", FRUIT);
  const refusals = [
    [422, { filter: "length(name) > 3" }, /only compares/],
    [422, { filter: 'name + name == "x"' }, /only compares/],
    [422, { filter: `name in (${Array(51).fill('"a"')})` }, /at most 50 comparisons/],
    [422, { filter: "nam is x" }, /Did you mean "name"/],
    [422, { filter: "name >" }, /Expected a value/],
    [422, { sort: "1 2 1 2 1" }, /at most 4 columns/],
    [422, { columns: "3" }, /no column 3/],
    [400, { limit: 1001 }, /limit/],
    [400, { offset: -1 }, /offset/],
  ];
  for (const [status, query, cause] of refusals) {
    const path = `/tables/${output}/page?${new URLSearchParams(query)}`;
    assert.match((await owner.problem(status, "GET", path)).detail, cause);
  }
});

Deno.test("pages and profiles are read through a share, and by nobody else", async () => {
  const { owner, visitor } = await sharedSite();
  const workflow = await owner.workflow('load "t.csv"\nchart x=a y=b', { "t.csv": "a,b\nx,41\n" });
  const [table, chart] = (await workflow.run()).cells.map((cell) => cell.output);
  const { id } = await workflow.share({ visibility: "link" });
  for (const what of ["page", "profile"]) {
    await ask(table, what);
    await visitor.problem(404, "GET", `/tables/${table}/${what}`);
    const path = `/tables/${table}/${what}?share=${id}`;
    const response = await visitor.send("GET", path);
    assert.equal((await response.json()).height, 1);
    assert.match(response.headers.get("Cache-Control"), /^private.*immutable/);
    const known = { "If-None-Match": response.headers.get("ETag") };
    assert.equal(await visitor.status("GET", path, undefined, known), 304);
    assert.equal(await visitor.status("GET", `${path}&columns=1`, undefined, known), 200);
  }
  assert.ok((await ask(chart, "page", { share: id }, visitor)).rows[0].values.includes(41));
});

Deno.test("a profile counts, spans and bins each column", async () => {
  const { output } = await run("", FRUIT);
  const [name, price] = (await ask(output, "profile", { top: 2 })).columns;
  assert.deepEqual(name, {
    name: "name",
    type: "text",
    position: 0,
    missing: 0,
    distinct: 5,
    doubtful: 0,
    min: "apple",
    max: "plum",
    top: [{ value: "apple", count: 1 }, { value: "éclair", count: 1 }],
  });
  const { missing, distinct, min, max, mean, top, histogram } = price;
  assert.deepEqual([missing, distinct, min, max, mean], [1, 3, -1, 10, 3.75]);
  assert.deepEqual(top, [{ value: 3, count: 2 }, { value: -1, count: 1 }]);
  assert.deepEqual(histogram.map(({ count }) => count), [1, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 1]);
  const [found] = (await ask(output, "profile", { columns: "name", search: "ECL" })).columns;
  assert.deepEqual(found.top, [{ value: "éclair", count: 1 }]);
});

Deno.test("infinite, vast, single and absent values profile and page", async () => {
  const { output } = await run("", "x,one,none,day\ninf,2.5,,2024-01-01\n-1e308,2.5,,\n1e308,,,\n");
  const [x, one, none, day] = (await ask(output, "profile")).columns;
  assert.deepEqual([x.max, x.histogram[0].count, x.histogram[19].count], ["Infinity", 1, 1]);
  assert.ok(x.histogram.every(({ from, to }) => Number.isFinite(from) && from < to));
  assert.deepEqual(one.histogram, [{ from: 2.5, to: 2.5, count: 2 }]);
  assert.deepEqual([none.missing, none.min, none.top], [3, undefined, []]);
  assert.deepEqual(day.histogram, [{ from: "2024-01-01", to: "2024-01-01", count: 1 }]);
  assert.equal((await ask(output, "page")).rows[0].values[0], "Infinity");
});

Deno.test("a page of very large rows ends early", async () => {
  const { output } = await run("", `t\n${`${"x".repeat(500_000)}\n`.repeat(20)}`);
  const { total, rows } = await ask(output, "page");
  assert.equal(total, 20);
  assert.ok(rows.length >= 1 && rows.length <= 10, `${rows.length} rows`);
});

Deno.test("scrolling through a sorted table reads it once a stretch, and stores nothing", async () => {
  const sizes = Array.from({ length: 140_000 }, (_, id) => id * 7919 % 1000);
  const csv = `id,size\n${sizes.map((size, id) => `${id},${size}`).join("\n")}`;
  // So little memory that the chunks do not stay in it.
  using site = await openSite({ variables: { CAIRN_MEMORY_MB: "8" } });
  const workflow = await site.owner.workflow('load "t.csv"', { "t.csv": csv });
  const [{ output }] = (await workflow.run()).cells;
  const stored = async () => [
    readdirSync(`${site.data}/blobs`, { recursive: true }).length,
    await site.machine.catalog.all("select count(*) as objects from objects"),
  ];
  const before = await stored();
  const { objects } = site.machine;
  const read = objects.read.bind(objects);
  let chunksRead = 0;
  objects.read = (hash, size) => {
    chunksRead += Number(hash !== output);
    return read(hash, size);
  };
  const expected = [...sizes.keys()].filter((id) => id >= 5).sort((a, b) => sizes[b] - sizes[a]);
  for (let offset = 101_050; offset < 104_000; offset += 100) {
    const query = { sort: "-size", filter: "id >= 5", offset };
    const { rows } = await ask(output, "page", query, site.owner);
    const wanted = expected.slice(offset, offset + 100).map((id) => [id, sizes[id]]);
    assert.deepEqual(rows.map((row) => row.values), wanted);
  }
  assert.ok(chunksRead > 0 && chunksRead <= 6 + 3 * 6, `${chunksRead} chunks for 30 pages`);
  assert.deepEqual(await stored(), before);

  using small = await openSite({ data: site.data, variables: { CAIRN_MEMORY_MB: "2" } });
  const { detail } = await small.owner.problem(422, "GET", `/tables/${output}/page?sort=size`);
  assert.match(detail, /too large for this host/);
});

Deno.test("heavy work takes turns, and a failure frees its turn", async () => {
  const turns = new Turns();
  const events = [];
  const work = (name) =>
    turns.take(async () => {
      events.push(`${name} starts`);
      await new Promise((resume) => setTimeout(resume));
      events.push(`${name} ends`);
      throw new Error(name);
    });
  await Promise.allSettled([work("one"), work("two")]);
  assert.deepEqual(events, ["one starts", "one ends", "two starts", "two ends"]);
});
