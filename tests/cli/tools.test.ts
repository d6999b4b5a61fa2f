import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { cli, cliOn } from "../support/cli.ts";
import { folderWith } from "../support/folders.ts";
import { startCairn, until } from "../support/processes.ts";

const SCRIPT = `# Sales
parameter least = 1
load "a.csv"
store a
load "b.csv"
filter n > least
join a
summarise n=sum
recall a
sort n
`;

function workspace(script = SCRIPT) {
  const folder = folderWith({ "w.cairn": script, "a.csv": "n\n1\n2\n", "b.csv": "n\n2\n3\n" });
  return { ...folder, ...cliOn(folder.at("data")), file: folder.at("w.cairn") };
}

const linesOf = ({ cells }) => cells.map(({ line }) => line);

Deno.test("every subcommand has help", async () => {
  const names = [...(await cli(["--help"])).stdout.matchAll(/^ {2}(\w+) {2}/gm)].map(([, name]) =>
    name
  );
  assert.ok(names.includes("restore"));
  for (const name of names) {
    const { code, stdout } = await cli([name, "--help"]);
    assert.deepEqual([code, stdout.startsWith(`Usage: cairn ${name}`)], [0, true]);
  }
});

Deno.test("--version prints the package's", async () => {
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url)));
  assert.equal((await cli(["--version"])).stdout, `${version}\n`);
});

Deno.test("plan says what a run then does, and why", async () => {
  using work = workspace();
  const plan = async (...words) =>
    (await work.json("plan", work.file, ...words)).cells.filter(({ plan }) => plan !== "reuse")
      .map(({ line, plan, reason }) => `${line} ${plan}: ${reason}`);
  assert.equal((await plan()).length, 7);
  await work.ok("run", work.file);
  assert.deepEqual(await plan(), []);
  assert.equal((await plan("--set", "least=0"))[0], "2 run: it was edited");

  work.write("b.csv", "n\n0\n2\n3\n");
  work.write("w.cairn", SCRIPT.replace("sort n", "sortdown n\nselect none\nrecall lost"));
  assert.deepEqual(await plan(), [
    '5 run: the file "b.csv" changed',
    "6 maybe: it waits for line 5, and runs if its inputs change",
    "7 maybe: it waits for line 6, and runs if its inputs change",
    "8 maybe: it waits for line 7, and runs if its inputs change",
    "10 run: it was edited",
    "11 run: it is new; it waits for line 10",
    '12 fail: Nothing above is stored as "lost".',
  ]);
  assert.match((await work.call("run", work.file)).stderr, /3 ran, 4 reused, 2 failed/);
  assert.equal((await plan())[0], "11 run: it failed last time");
});

Deno.test("why, affects and graph follow the data, not the order of the lines", async () => {
  using work = workspace();
  const why = await work.json("why", work.file, "8");
  assert.deepEqual([linesOf(why), why.files], [[2, 3, 5, 6, 7], ["a.csv", "b.csv"]]);
  assert.deepEqual(linesOf(await work.json("why", work.file, "10")), [3]);
  for (
    const [word, lines] of [["least", [6, 7, 8]], ["a", [7, 8, 10]], ["4", [7, 8, 10]], ["b.csv", [
      5,
      6,
      7,
      8,
    ]], ["10", []]]
  ) {
    assert.deepEqual(linesOf(await work.json("affects", work.file, word)), lines);
  }
  assert.match((await work.call("why", work.file, "lest")).stderr, /Did you mean "least"/);
  assert.equal((await work.call("why", work.file, "99")).code, 2);

  const edges = (await work.ok("graph", work.file)).match(/\w+ -> \w+/g).map((edge) =>
    edge.replaceAll("line", "")
  );
  assert.deepEqual(edges, [
    "file0 -> 3",
    "file1 -> 5",
    "5 -> 6",
    "2 -> 6",
    "6 -> 7",
    "3 -> 7",
    "7 -> 8",
    "3 -> 10",
  ]);
  work.write("w.cairn", 'parameter p = "<b>\\\\N&lt;"');
  await work.ok("graph", work.file, "-o", work.at("g.svg"));
  assert.ok(work.read("g.svg").includes("&quot;&lt;b&gt;\\\\N&amp;lt;&quot;"), work.read("g.svg"));
});

Deno.test("log lists revisions, and diff compares any two, or two files", async () => {
  using work = workspace();
  await work.ok("run", work.file);
  work.write("w.cairn", SCRIPT.replace("n > least", "n >= least").replace("sort n\n", ""));
  work.write("a.csv", "n\n5\n");
  const expected =
    "line 6: changed\n- filter n > least\n+ filter n >= least\nline 10: removed\n- sort n\n";
  assert.equal(await work.ok("diff", work.file), `${expected}file "a.csv": changed\n`);
  const { revisions } = await work.json("log", work.file);
  assert.deepEqual(revisions.map(({ summary }) => summary), [
    "Changed filter, a.csv; removed sort",
    "Created the workflow",
  ]);
  const back = await work.json("diff", work.file, revisions[0].hash.slice(0, 8), "~1");
  assert.deepEqual(back.cells.map(({ change }) => change), ["changed", "added"]);
  assert.match((await work.call("diff", work.file, "~2")).stderr, /no revision or branch "~2"/);
  work.write("old.cairn", SCRIPT);
  assert.equal(await work.ok("diff", work.at("old.cairn"), work.file), expected);
});

Deno.test("fmt lays commands out, and keeps comments, marks, prose, code and keys", async () => {
  const rest = "- Prose  keeps its   spaces  \n```\nsort n\n```\n";
  using work = workspace(
    `\n\nLOAD   "a.csv"   # why # not\n\n\n\nreckon   m=n+1   +\nfilter  n>0 - # aside\nparameter  p="#x"\nselect n  \n      m\n${rest}\n\n`,
  );
  const keys = async () => {
    await work.ok("run", work.file, "--report", work.at("r.json"));
    return JSON.parse(work.read("r.json")).cells.map(({ key }) => key);
  };
  const before = await keys();
  assert.equal((await work.call("fmt", work.file, "--check")).code, 1);
  assert.deepEqual(await work.json("fmt", work.file), { changed: [work.file] });
  assert.equal(
    work.read("w.cairn"),
    `load "a.csv"  # why # not\n\ncalculate m = n + 1 +\nfilter n > 0 - # aside\nparameter p = "#x"\nselect n\n  m\n${rest}`,
  );
  assert.equal(await work.ok("fmt", work.file, "--check"), "");
  assert.deepEqual(await keys(), before);
});

Deno.test("check finds bad syntax and what is not there, and stores nothing", async () => {
  using work = workspace();
  work.write("absent.cairn", 'load "c.csv"\nsort n\njoin b');
  work.write("syntax.cairn", "filtr x\nsort n\nselect");
  const check = async (name) => {
    const { code, stdout } = await work.call("check", work.file, work.at(name), "--json");
    return [code, JSON.parse(stdout).problems.map(({ line }) => line)];
  };
  assert.deepEqual(await check("w.cairn"), [0, []]);
  assert.deepEqual(await check("absent.cairn"), [1, [1, 3]]);
  assert.deepEqual(await check("syntax.cairn"), [2, [1, 3]]);
  assert.ok(!existsSync(work.at("data")));
});

Deno.test("export --site replaces an earlier site whole, and nothing else", async () => {
  using work = workspace();
  const site = work.at("site");
  const { snapshot } = await work.json("export", work.file, "--site", site);
  assert.ok(work.read("site/share.json").includes(snapshot));
  const [, script] = /src="\.\/(assets\/[^"]+)"/.exec(work.read("site/index.html"));
  assert.ok(existsSync(work.at(`site/${script}`)));
  work.write("site/CNAME", "example.org");
  work.write("w.cairn", "# No tables now");
  await work.ok("export", work.file, "--site", site);
  assert.deepEqual(["tables", "CNAME"].map((name) => readdirSync(site).includes(name)), [
    false,
    true,
  ]);
  assert.match(
    (await work.call("export", work.file, "--site", work.path)).stderr,
    /neither empty nor/,
  );
});

Deno.test("run writes over neither the workflow nor a file that it reads", async () => {
  using work = workspace();
  for (const option of ["-o", "--report"]) {
    for (const [name, cause] of [["w.cairn", /workflow itself/], ["b.csv", /workflow reads/]]) {
      const before = readFileSync(work.at(name));
      const { code, stderr } = await work.call("run", work.file, option, work.at(name));
      assert.equal(code, 2);
      assert.match(stderr, cause);
      assert.deepEqual(readFileSync(work.at(name)), before);
    }
  }
});

Deno.test("run --watch follows the text and its files, and outlives a mistake", async () => {
  using work = workspace('load "a.csv"\nsummarise n=sum');
  const watcher = startCairn(["run", "w.cairn", "--watch", "--format", "csv"], {
    cwd: work.path,
    runtime: "bun",
  });
  const rounds = (count) => until(() => watcher.output.stderr.split("Watching").length > count);
  try {
    await rounds(1);
    work.write("a.csv", "n\n10\n20\n");
    await rounds(2);
    work.write("w.cairn", "filtr");
    await rounds(3);
    work.write("w.cairn", 'load "a.csv"\nsummarise n=max');
    await rounds(4);
  } finally {
    await watcher.stop("SIGINT");
  }
  const { code, stdout, stderr } = await watcher.closed;
  assert.deepEqual([code, stdout], [130, "n\n3\nn\n30\nn\n20\n"]);
  assert.match(stderr, /w.cairn, line 1, column 1/);
});
