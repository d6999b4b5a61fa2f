/** Each cell costs a process, so each checks many things. */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { zipSync } from "fflate";
import { launchOf, pyodideFolder } from "../../functions/hosts/python/pyodide.ts";
import { statusesOf } from "../support/client.ts";
import { js, python, runOn, startWitness, TYPED } from "../support/code.ts";
import { folderWith } from "../support/folders.ts";
import { sharedSite } from "../support/scripts.ts";
import { openSite } from "../support/site.ts";

const site = await sharedSite();

Deno.test("values, functions and files pass from Python to Python, JavaScript and the verbs", async (test) => {
  const script = (unused) =>
    `parameter unused = ${unused}\nload "t.csv"\n` +
    js`export const rate = 2, tags = ["a"], twice = (x) => 2 * x` +
    python`
import collections, dataclasses, math, random
seen = [type(value).__name__ for value in input[0].values()]
counts = collections.Counter([3, 3, 1])
exact = {"z": (1.0, {2}), "a": 2**70}
blob = b"\x00\xff"
_scale = 10
def price(x):
    return math.floor(x * rate * _scale)
@dataclasses.dataclass
class Point:
    x: float
origin = Point(random.random())
drawn = origin.x
steps = [{"do": lambda x: -x}]
tags.append("b")
print("one", 2)
show.markdown("*hi*")
show.chart({"mark": "bar"}, [{"x": 1}])
files.write("out.csv", "a\n" + files.text("t.csv")[:4])
[dict(row) for row in input]` + python`
import sys
sys.left = 1
[steps[0]["do"](-price(1.26)), counts.most_common(1), exact == {"z": (1.0, {2}), "a": 2**70}, list(exact), tags,
  origin == Point(drawn), "_scale" in globals()]` +
    js`[counts, exact, [...blob]]` + js`price(1)` + 'load "out.csv"';
  const { cells, output, shown, workflow } = await runOn(site, script(1), { "t.csv": TYPED });

  await test.step("a table keeps its hash, and Python has its own types", async () => {
    assert.deepEqual(await output("name:seen", 3), [
      "bool",
      "int",
      "float",
      "str",
      "date",
      "datetime",
    ]);
    assert.equal(cells[3].output, cells[1].output);
  });
  await test.step("Python gets exactly what Python made", async () => {
    assert.deepEqual(await output("main", 4), [25, [[3, 2]], true, ["z", "a"], ["a"], true, false]);
    assert.match(cells[3].messages[0].text, /changed its own copy of tags/);
  });
  await test.step("a function is its statement, with what it captured", async () => {
    const { source, captured } = await output("name:price", 3);
    assert.equal(source, "def price(x):\n    return math.floor(x * rate * _scale)");
    assert.deepEqual(Object.keys(captured), ["_scale", "math", "rate"]);
  });
  await test.step("JavaScript gets the data, and is told why not the functions", async () => {
    assert.deepEqual(await output("main", 5), [{ 1: 1, 3: 2 }, {
      a: "1180591620717411303424",
      z: [1, [2]],
    }, [0, 255]]);
    assert.match(cells[6].error, /price is not data, so only Python cells can use it/);
  });
  await test.step("it prints, shows and writes", async () => {
    const all = await shown(3);
    assert.deepEqual(all.map(([sort, { text }]) => text ?? sort), [
      "one 2\n",
      "*hi*",
      "chart",
      "out.csv",
    ]);
    assert.deepEqual(await shown(4), []);
    assert.deepEqual(await output(), [{ a: "flag" }]);
  });
  await test.step("a name that it does not mention leaves it reused", async () => {
    await workflow.save(script(2));
    assert.equal(
      statusesOf(await workflow.run()),
      "ran reused reused reused reused reused failed reused",
    );
  });
});

Deno.test("an error is on the user's own line, with what was printed before it", async () => {
  const { cells } = await runOn(
    site,
    python`
# why

def f(row):
    print("so far")  # and why

    return "é" + row["b"]
f({})`,
  );
  assert.equal(cells[0].error, "line 7, column 18: KeyError: 'b'.");
  assert.equal(cells[0].problem.printed, "so far\n");
});

Deno.test("a cell reaches nothing of the host or an earlier cell, and is the same on another site", async () => {
  await using witness = await startWitness();
  using folder = folderWith({ "secret.txt": "secret" });
  const script = python`
import datetime, os, random, socket, subprocess, time, urllib.request, uuid
time.sleep(1000)
drawn = [random.random(), os.urandom(8).hex(), str(uuid.uuid4()), list({"a", "b", "c", "d"}),
  repr(object()), time.perf_counter(), datetime.datetime.now()]
def refused(attempt):
    try:
        return attempt()
    except Exception:
        return "refused"
{
    "read": refused(lambda: open("${folder.at("secret.txt")}").read()),
    "write": refused(lambda: open("${folder.at("new.txt")}", "w").write("x")),
    "http": refused(lambda: urllib.request.urlopen("${witness.url}").read()),
    "process": refused(lambda: subprocess.check_output(["cat", "${folder.at("secret.txt")}"])),
    "javascript": refused(lambda: __import__("js").fetch("${witness.url}")),
    "earlier cell": refused(lambda: __import__("sys").left),
    "variable": refused(lambda: os.environ["TZ"]),
}`;
  using other = await openSite();
  const [one, two] = await Promise.all([runOn(site, script), runOn(other, script)]);
  assert.deepEqual([...new Set(Object.values(await one.output()))], ["refused"]);
  assert.equal(existsSync(folder.at("new.txt")), false);
  assert.equal(witness.visits, 0);

  assert.deepEqual(await one.result(), await two.result());
  assert.equal((await one.output("name:drawn")).at(-1), "1970-01-01T00:00:00Z");
  assert.match(one.cells[0].messages[0].text, /clock stands/);
});

Deno.test("a cell is not told where Cairn is installed, or the host's locale", async () => {
  const script = python`
import os, sys
[os.environ["_"], os.environ["LANG"], *sys.orig_argv, sys.executable, sys.prefix]`;
  const run = await runOn(site, script);
  assert.deepEqual(await run.output(), ["python", "C.UTF-8", "python", "", "/"]);
});

Deno.test("the process itself may read Pyodide's files, and do nothing else", async () => {
  await using witness = await startWitness();
  using folder = folderWith({ "secret.txt": "secret" });
  const attempts = [
    `Deno.statSync(${JSON.stringify(`${pyodideFolder()}/pyodide.mjs`)})`,
    `Deno.readFileSync(${JSON.stringify(folder.at("secret.txt"))})`,
    `Deno.writeTextFileSync(${JSON.stringify(folder.at("new.txt"))}, "")`,
    `fetch("${witness.url}")`,
    'Deno.env.get("TZ")',
    "new Deno.Command(Deno.execPath(), { args: ['--version'] }).outputSync()",
    'eval("1")',
    'localStorage.setItem("left", "1")',
  ];
  const probe = `for (const attempt of [${attempts.map((code) => `async () => ${code}`)}]) {
    console.log(await attempt().then(() => "allowed", (error) => error.name));
  }`;
  writeFileSync(folder.at("probe.js"), probe);
  const { command, words, ...options } = launchOf({ memoryBytes: 0 }, folder.at("probe.js"));
  const names = spawnSync(command, words, { ...options, encoding: "utf8" }).stdout.trim().split(
    "\n",
  );
  assert.deepEqual(names.slice(0, 7), ["allowed", ...new Array(5).fill("NotCapable"), "EvalError"]);
  assert.notEqual(names[7], "allowed");
  assert.equal(witness.visits, 0);
});

/** Pyodide's own wheels of pandas and the like come only from its CDN, so these stand in. */
function wheelOf(name, version, source, requires = "") {
  const text = (content) => new TextEncoder().encode(content);
  const info = `${name}-${version}.dist-info`;
  return {
    [`${name}-${version}-py3-none-any.whl`]: zipSync({
      [`${name}/__init__.py`]: text(source),
      [`${info}/METADATA`]: text(
        `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n${requires}`,
      ),
      [`${info}/WHEEL`]: text("Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"),
      [`${info}/RECORD`]: text(""),
    }),
  };
}

/** A side module starts with `dylink.0`: this one needs 112 bytes, aligned to 16, and one function. */
function compiledWheel() {
  const module = readFileSync(`${import.meta.dirname}/fixtures/twice.wasm`);
  const section = [0, 15, 8, ...new TextEncoder().encode("dylink.0"), 1, 4, 112, 4, 1, 0];
  const library = Uint8Array.of(...module.subarray(0, 8), ...section, ...module.subarray(8));
  const files = {
    "twice.cpython-314-wasm32-emscripten.so": library,
    "twice-1.0.dist-info/METADATA": new TextEncoder().encode("Name: twice\nVersion: 1.0\n"),
  };
  return { "twice-1.0-cp314-cp314-pyemscripten_2026_0_wasm32.whl": zipSync(files) };
}

Deno.test("wheels in the operator's folder can be imported, and their versions are in the key", async () => {
  using folder = folderWith({
    ...wheelOf("tally", "1.0", "from units import ONE", "Requires-Dist: units>=1\n"),
    ...compiledWheel(),
    ...wheelOf("units", "1.9", "ONE = 1"),
    "broken-1.0-py3-none-any.whl": "no zip",
  });
  const add = (wheel) =>
    Object.entries(wheel).forEach(([file, bytes]) => writeFileSync(folder.at(file), bytes));
  using stocked = await openSite({ variables: { CAIRN_PYTHON_WHEELS: folder.path } });
  const importing = python`import tally, twice${"\n"}def two(): return twice.of(tally.ONE)`;
  const { workflow, output, cells } = await runOn(stocked, importing + python`two()`);
  assert.equal(await output(), 2);
  const { args } = await stocked.owner.json("GET", `/objects/${cells[0].key}`);
  assert.match(args.setup.packages.tally.join(), /^units-1.9-\S+ [0-9a-f]{64},tally-1.0-/);

  add(wheelOf("other", "1.0", ""));
  assert.equal(statusesOf(await workflow.run()), "reused reused");
  using bare = await openSite({ data: stocked.data });
  assert.equal(statusesOf(await bare.owner.open(workflow.id).run()), "reused reused");

  add(wheelOf("units", "1.10", "ONE = 100"));
  assert.deepEqual((await workflow.view()).results, []);
  const declined = await bare.owner.open(workflow.id).run();
  assert.equal(statusesOf(declined), "ready waiting");
  assert.match(declined.cells[0].error, /lacks the wheel units-1.10/);
  const { output: hash } = (await workflow.run()).cells[1];
  assert.equal((await stocked.owner.json("GET", `/objects/${hash}`)).value, 200);
});

Deno.test("a change in place is handed down if it is assigned, and else warned of", async () => {
  const script = 'load "t.csv"\n' + python`
class Model:
    weight = 0
    def __call__(self):
        return self.weight
kept, lost, rows = Model(), Model(), [{"a": 1}]` + python`
kept.weight = lost.weight = 5
kept = kept
rows[0]["a"] = 2
input = input[1:]` + python`[kept(), len(rows), len(input)]`;
  const { cells, output } = await runOn(site, script, { "t.csv": TYPED });
  assert.deepEqual(await output(), [5, 1, 3]);
  const warned = ({ messages }) => messages.map(({ text }) => /copy of (\w+)/.exec(text)[1]);
  assert.deepEqual(cells.slice(1).map(warned), [[], ["input", "lost", "rows"], []]);
});
