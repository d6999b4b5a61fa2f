import assert from "node:assert/strict";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { startCairn, until } from "../support/processes.ts";
import { openSite } from "../support/site.ts";
import { isAlive, mark, runbook } from "../support/steps.ts";

Deno.test("a script gets its inputs in a fresh folder, and later cells load its outputs", async () => {
  using book = runbook(
    `parameter word = "it's $HOME"
load "t.csv"
~~~sh inputs=sub/note.txt outputs=out/sorted.csv,where.txt
${mark("ran")}
find . -type f | sort
mkdir out
{ head -n 1 input.csv; tail -n +2 input.csv | sort; echo "3,$word"; } > out/sorted.csv
pwd > where.txt
pwd > "$CAIRN_FOLDER/where"
echo working >&2
~~~
store listing
load "out/sorted.csv"`,
    { "t.csv": "n,s\n2,=b\n1,a\n", "sub/note.txt": "x", "other.txt": "y" },
  );
  const expected = [{ n: 1, s: "a" }, { n: 2, s: "=b" }, { n: 3, s: "it's $HOME" }];
  const first = await book.run("--json");
  assert.deepEqual(JSON.parse(first.stdout), expected);
  assert.match(first.stderr, /sh \| \.\/input\.csv\nsh \| \.\/sub\/note\.txt\n(?!sh \| \.)/);
  assert.equal(existsSync(book.read("where").trim()), false);

  const second = await book.run("--json");
  assert.equal(second.statuses, "reused reused reused reused");
  assert.match(second.stderr, /working/);
  assert.deepEqual(book.trace(), ["ran"]);
  book.write("sub/note.txt", "changed");
  assert.equal((await book.run()).statuses, "reused reused ran reused");
  await book.ok("refresh", book.file);
  assert.equal((await book.run()).statuses, "reused reused ran reused");
});

Deno.test("stdout is the current value: a text, a table with format=, or the file stdout", async () => {
  using book = runbook("~~~sh\nprintf 'n\\n1\\n'\n~~~");
  assert.equal((await book.run()).stdout, "n\n1\n");
  book.edit("~~~sh\nprintf 'n\\n1\\n'\n~~~\nload \"stdout\" format=csv");
  assert.deepEqual(await book.rows(), [{ n: 1 }]);
  book.edit("~~~bash format=csv\necho n; printf '%s\\n' {1..3}\n~~~\nsummarise n=sum\nverify true");
  assert.deepEqual(await book.rows(), [{ n: 6 }]);
  assert.match((await book.run()).stdout, /6/);
});

Deno.test("a failure keeps its log and no output, and blocks what follows", async () => {
  using book = runbook(`~~~sh outputs=o.csv
printf 'half-%s' made > o.csv
echo why >&2
sh -c 'exit 7'
${mark("beyond")}
~~~
load "o.csv"
~~~sh
${mark("next")}
~~~`);
  const { code, statuses, cells } = await book.run();
  assert.deepEqual([code, statuses, book.trace()], [1, "failed blocked blocked", []]);
  assert.match(cells[0].error, /exited with 7/);
  assert.equal(cells[0].problem.printed, "why\n");
  assert.deepEqual(book.storing("half-made"), []);
  book.edit("~~~sh outputs=o.csv\ntrue\n~~~");
  assert.match((await book.run()).cells[0].error, /did not write the file "o.csv"/);
});

Deno.test("a mistake in an option is found before any step acts", async () => {
  using book = runbook("");
  for (
    const [options, error] of [
      ["timeout=soon", /timeout= takes a time/],
      ["outputs=../x", /inside the step's folder/],
      ["stages=0", /not the size of a stage/],
      ['when="a =="', /In when=/],
      ["retyr=2", /retry/],
      ["each retry=1 retry=2", /given twice/],
      ['skip_if=""', /skip_if= is empty/],
      ["each collect=status", /adds a column "status" itself/],
      ["\n# Restart it.\n\n#| on=web1", /on= is not read as an option here/],
    ]
  ) {
    book.edit(`~~~sh\n${mark("ran")}\n~~~\n~~~sh ${options}\ntrue\n~~~`);
    const { code, stderr } = await book.run();
    assert.deepEqual([code, book.trace()], [2, []], options);
    assert.match(stderr, error);
  }
});

const LINGERING = `sleep 600 &
echo $! > "$CAIRN_FOLDER/pid"
echo started
wait`;

Deno.test("a timeout ends the whole process group", async () => {
  using book = runbook(`~~~sh timeout=500ms\ntrap '' TERM\n${LINGERING}\n~~~`);
  assert.match((await book.run()).cells[0].error, /timeout of 0.5 s/);
  // On a very slow machine the script may not have got that far.
  await until(() => !book.has("pid") || !isAlive(book.read("pid")));
});

for (const [runtime, signal] of [["deno", "SIGKILL"], ["bun", "SIGINT"]]) {
  Deno.test(`after ${signal} on ${runtime} no process is left, and the run resumes`, async () => {
    using book = runbook(`~~~sh
${mark("first")}
~~~
~~~sh
${mark("second")}
test -f "$CAIRN_FOLDER/pid" && exit
${LINGERING}
~~~
~~~sh
${mark("third")}
~~~`);
    const env = { CAIRN_DATA: book.at("data"), CAIRN_LEASE_SECONDS: "1" };
    const run = startCairn(["run", book.file], { runtime, env });
    // The log streams: the step is still running.
    await run.printed(/sh \| started/);
    assert.ok(isAlive(book.read("pid")));
    await run.stop(signal);
    await until(() => !isAlive(book.read("pid")));
    assert.deepEqual(book.trace(), ["first", "second"]);
    assert.equal((await book.run()).statuses, "reused ran ran");
    assert.deepEqual(book.trace(), ["second", "third"]);
  });
}

Deno.test("a server runs no host step", async () => {
  using book = runbook("");
  using site = await openSite();
  const touch = `touch ${book.at("touched")}`;
  for (const script of [`\`\`\`sh\n${touch}\n\`\`\``, `verify "${touch}" on_fail=ignore`]) {
    const { cells } = await (await site.owner.workflow(script)).run();
    assert.match(cells[0].error, /host step, which a server does not run/);
  }
  assert.equal(book.has("touched"), false);
});

Deno.test("an imported workflow asks before its first host step", async () => {
  using book = runbook(`~~~sh on_fail=ignore\n${mark("ran")}\n~~~`);
  await book.ok("export", book.file, "-o", book.at("w.tar"));
  await book.ok("import", book.at("w.tar"), book.at("theirs.cairn"));
  const run = (data) =>
    startCairn(["run", book.at("theirs.cairn"), "--data", book.at(data)]).closed;
  const refused = await run("data");
  assert.deepEqual([refused.code, book.trace()], [1, []]);
  assert.match(refused.stderr, /came by a pull or an import.*--allow-host/s);
  // As after `cd` into its folder.
  assert.match((await run("other")).stderr, /came by a pull or an import/);
  assert.deepEqual(book.trace(), []);
  await book.ok("run", book.at("theirs.cairn"), "--allow-host");
  book.write("theirs.cairn", book.read("theirs.cairn").replace("ran", "again"));
  await book.ok("run", book.at("theirs.cairn"));
  assert.deepEqual([book.trace(), book.has(".theirs.cairn.foreign")], [["ran", "again"], false]);
});

Deno.test("what is not text is kept, and stays out of the log", async () => {
  using book = runbook("~~~sh\nprintf 'a\\000b\\377\\n'\n~~~\n~~~sh\nod -An -tx1 input.txt\n~~~");
  const { stdout, stderr } = await book.run();
  assert.deepEqual([stdout.trim(), stderr.includes("\0")], ["61 00 62 ff 0a", false]);
});

Deno.test("a script is given the stored tables and the printed texts that it names", async () => {
  using book = runbook(
    `load "t.csv"\nprint hello\nstore first\nprint again\n~~~sh\ncat first.txt input.txt first.csv\n~~~`,
    { "t.csv": "n\n1\n" },
  );
  assert.equal((await book.run()).stdout, "helloagainn\n1\n");
});

Deno.test("--save copies outputs to a folder, and no output replaces a source", async () => {
  using book = runbook(
    `~~~sh outputs=./a.csv,sub/b.bin
printf 'n\\n2\\n' > a.csv; mkdir sub; printf '\\000\\377' > sub/b.bin
~~~
load "a.csv"`,
    { "a.csv": "n\n1\n" },
  );
  assert.deepEqual(await book.rows(), [{ n: 2 }]);
  await book.ok("run", book.file, "--save", book.at("out"));
  assert.equal(book.read("out/a.csv"), "n\n2\n");
  assert.deepEqual([...readFileSync(book.at("out/sub/b.bin"))], [0, 255]);

  book.edit("~~~sh inputs=a.csv outputs=a.csv\necho 3 >> a.csv\n~~~");
  const text = book.read("w.cairn");
  symlinkSync(book.file, book.at("link.json"));
  for (
    const [command, ...words] of [
      ["run", "--save", book.path],
      ["run", "--json", "-o", book.file],
      ["run", "--report", book.at("link.json")],
      ["graph", "-o", book.file],
    ]
  ) {
    const { code, stderr } = await book.call(command, book.file, ...words);
    assert.deepEqual([code, book.read("w.cairn"), book.read("a.csv")], [2, text, "n\n1\n"]);
    assert.match(stderr, /the workflow/);
  }
});
