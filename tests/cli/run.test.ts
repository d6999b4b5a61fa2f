import assert from "node:assert/strict";
import { existsSync, statSync, utimesSync } from "node:fs";
import { isSettled } from "../../functions/hosts/ledger/contents.ts";
import { caseNamed } from "../support/cases.ts";
import { cliOn } from "../support/cli.ts";
import { statusesOf } from "../support/client.ts";
import { folderWith } from "../support/folders.ts";
import { cairn, until } from "../support/processes.ts";
import { assertRowsClose } from "../support/scripts.ts";
import { openSite } from "../support/site.ts";

const FILES = {
  "work/w.cairn": 'parameter least = 1\nload "t.csv"\nfilter n > least\n',
  "work/t.csv": "n,d\n1,2024-01-01\n2,\n3,2024-03-25\n",
};

/** In this process, where a word that ends like a file's name is one of the folder. */
function cliIn(folder) {
  const { call } = cliOn(folder.at("data"));
  return (...words) =>
    call(...words.map((word) => /\.(?:cairn|csv|json)$/.test(word) ? folder.at(word) : word));
}

Deno.test("Deno and Bun share a data folder, and give pandas' rows", async () => {
  const { script, files, rows } = caseNamed("wet-days");
  using folder = folderWith({ "w.cairn": script, ...files });
  for (const [runtime, status] of [["bun", "ran"], ["deno", "reused"]]) {
    const words = ["run", "w.cairn", "--format", "json", "--report", "r.json"];
    const { code, stdout } = await cairn(words, { runtime, cwd: folder.path });
    assert.equal(code, 0);
    assertRowsClose(JSON.parse(stdout), rows);
    const computing = JSON.parse(folder.read("r.json")).cells.filter(({ key }) => key !== null);
    assert.deepEqual([...new Set(computing.map((cell) => cell.status))], [status]);
  }
  assert.ok(existsSync(folder.at(".cairn")));
});

Deno.test("a file changed with the same size and time is noticed", async () => {
  using folder = folderWith(FILES);
  const run = () => cliIn(folder)("run", "work/w.cairn", "--format", "csv", "--report", "r.json");
  const stamp = () =>
    utimesSync(folder.at("work/t.csv"), 1e9, 1e9) ?? statSync(folder.at("work/t.csv")).size;
  const size = stamp();
  assert.equal((await run()).stdout, "n,d\n2,\n3,2024-03-25\n");
  folder.write("work/t.csv", FILES["work/t.csv"].replace("\n3,", "\n7,"));
  assert.equal(stamp(), size);
  assert.equal((await run()).stdout, "n,d\n2,\n7,2024-03-25\n");
  assert.equal(statusesOf(JSON.parse(folder.read("r.json"))), "reused ran ran");
});

Deno.test("so is a large file, whose hash is remembered", async () => {
  const text = (first) => `n,filler\n${first}${`,${"x".repeat(1000)}\n`.repeat(5000)}`;
  using folder = folderWith({
    "w.cairn": 'load "t.csv" header=true\nselect n\nfilter 1-1',
    "t.csv": text(1),
  });
  const run = async () => (await cliIn(folder)("run", "w.cairn", "--format", "csv")).stdout;
  const stamp = () => utimesSync(folder.at("t.csv"), 1e9, 1e9);
  stamp();
  await until(() => isSettled(statSync(folder.at("t.csv"))));
  assert.deepEqual([await run(), await run()], ["n\n1\n", "n\n1\n"]);
  folder.write("t.csv", text(2));
  stamp();
  await until(() => isSettled(statSync(folder.at("t.csv"))));
  assert.equal(await run(), "n\n2\n");
});

Deno.test("--set changes a parameter for one run, and -o writes the format of its name", async () => {
  using folder = folderWith(FILES);
  const run = (...words) => cliIn(folder)("run", "work/w.cairn", ...words);
  assert.equal((await run("--set", "least=2", "-o", "out.json")).stdout, "");
  assert.deepEqual(JSON.parse(folder.read("out.json")), [{ n: 3, d: "2024-03-25" }]);
  assert.equal((await run()).stdout, "n  d\n─  ──────────\n2  ·\n3  2024-03-25\n");
});

Deno.test("a failed cell exits with 1, and bad usage or syntax with 2, without a stack", async () => {
  using folder = folderWith({
    ...FILES,
    "syntax.cairn": "# Title\nfiltr x",
    "lost.cairn": 'load "gone.csv"',
    "out.csv": "kept",
  });
  const expected = [
    [
      ["run", "lost.cairn", "-o", "out.csv"],
      1,
      /lost.cairn, line 1, column 7: There is no file named "gone.csv"/,
    ],
    [["run", "syntax.cairn"], 2, /syntax.cairn, line 2, column 1: .*\n {2}filtr x\n {2}\^/],
    [["run", "none.cairn"], 2, /Cannot read ".*none.cairn": there is no such file/],
    [["run", "work/w.cairn", "--set", "lest=2"], 2, /Did you mean "least"\?/],
    [["run", "work/w.cairn", "--frmat", "csv"], 2, /--frmat/],
    [["refresh", "work/w.cairn", "--line", "2"], 2, /no pinned cell on line 2/],
    [["rnu"], 2, /Did you mean "run"\?/],
  ];
  for (const [words, exit, pattern] of expected) {
    const { code, stdout, stderr } = await cliIn(folder)(...words);
    assert.deepEqual([code, stdout], [exit, ""], stderr);
    assert.match(stderr, pattern);
    assert.doesNotMatch(stderr, /\.ts:\d/);
  }
  assert.equal(folder.read("out.csv"), "kept");
  assert.equal((await cairn(["rnu"])).code, 2, "the process exits with the code");
});

Deno.test("token create prints a token and nothing else", async () => {
  using folder = folderWith();
  const options = { runtime: "bun", cwd: folder.path, env: { CAIRN_DATA: folder.at("data") } };
  const { stdout, stderr } = await cairn(["token", "create"], options);
  assert.match(stdout, /^cairn_\w{40,}\n$/);
  assert.equal(stderr, "");
  assert.ok(existsSync(folder.at("data")) && !existsSync(folder.at(".cairn")));
});

Deno.test("running a file keeps the edits that were made to its workflow on a server", async () => {
  using folder = folderWith(FILES);
  const run = () => cliIn(folder)("run", "work/w.cairn");
  await run();
  using site = await openSite({ data: folder.at("data") });
  const [{ id }] = await site.owner.json("GET", "/workflows");
  await site.owner.open(id).save("# Edited");
  const [, branch] = /kept on the branch (\S+)\./.exec((await run()).stderr);
  assert.equal(await site.owner.open(id, branch).script(), "# Edited");
  assert.equal(await site.owner.open(id).script(), FILES["work/w.cairn"]);
});
