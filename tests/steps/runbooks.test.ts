import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { until } from "../support/processes.ts";
import { isAlive, mark, runbook } from "../support/steps.ts";

const step = (word, options = "", more = "") => `~~~sh ${options}\n${mark(word)}\n${more}\n~~~\n`;
const there = (name) => `test -e "$CAIRN_FOLDER/${name}"`;
const touch = (name) => `touch "$CAIRN_FOLDER/${name}"`;
const awaiting = (name) => `until ${there(name)}; do sleep 0.02; done`;
const HOSTS = { "t.csv": "h\na\nb\nc\nd\n" };

Deno.test("steps go in order unless after= frees them, and a dry run shows the waves", async () => {
  // Each of the two ends only if the other runs at the same time.
  const script = step("a", "name=a") +
    step("b", "name=b after=a timeout=60", `${touch("b")}; ${awaiting("c")}`) +
    step("c", "name=c after=a timeout=60", `${touch("c")}; ${awaiting("b")}`) + step("d") +
    `verify '${mark("check")}'`;
  using book = runbook(script);
  const waves = async () =>
    (await book.rows("--dry-run")).waves.map((cells) => cells.map(({ line }) => line));
  assert.deepEqual([await waves(), book.trace()], [[[1], [5, 9], [13], [17]], []]);
  await book.ok("run", book.file);
  assert.match(book.trace().join(), /^a,(?:b,c|c,b),d,check$/);
  assert.deepEqual(await waves(), []);

  book.edit(script.replace('"b"', '"B"'));
  assert.deepEqual(await waves(), [[5], [17]]);
  await book.ok("run", book.file);
  assert.deepEqual(book.trace(), ["B", "check"]);
  book.edit(script.replace('"a"', '"A"'));
  await book.ok("run", book.file);
  assert.deepEqual(book.trace().sort(), ["A", "b", "c", "check"]);
});

Deno.test("--run-id keeps runs apart, always runs every time, and --tags chooses", async () => {
  using book = runbook(
    step("a$CAIRN_RUN_ID", "name=a") + step("b", "always") + step("c", "tags=web,db after=a") +
      step("d", "tags=db always"),
  );
  const traceOf = async (...words) => {
    await book.ok("run", book.file, ...words);
    return book.trace().sort().join();
  };
  assert.equal(await traceOf("--run-id", "1"), "a1,b,c,d");
  assert.equal(await traceOf("--run-id", "1"), "b,d");
  assert.equal(await traceOf("--run-id", "2", "--tags", "web"), "a2,c");
  assert.equal(await traceOf("--run-id", "2", "--tags", "db"), "d");
  assert.equal(await traceOf(), "a,b,c,d");
  assert.match((await book.run("--tags", "wbe")).stderr, /No step has the tag "wbe".*web/);
});

Deno.test("skip_if, on_fail and retry give outcomes that when= can ask for", async () => {
  using book = runbook(
    step("skipped", "name=one skip_if=true") + step("warned", "name=two on_fail=warn", "false") +
      step("ignored", "on_fail=ignore", "exit 3") +
      step(
        "try",
        "name=three retry=3 backoff=5ms",
        `[ $(grep -c try "$CAIRN_FOLDER/trace") = 3 ]`,
      ) +
      step("$one $two", `when='one == "skipped" and two == "failed" and three == "ok"'`) +
      step("never", `when='two == "ok"'`) + step("again", "retry=1 backoff=0", "false"),
  );
  const { code, stderr, cells } = await book.run();
  assert.equal(book.trace().join(), "warned,ignored,try,try,try,skipped failed,again,again");
  assert.deepEqual(cells.slice(1, 3).map(({ messages }) => messages[0].level), ["warning", "info"]);
  assert.match(stderr, /Try 2 of 4 in 0.005 s.*Try 3 of 4 in 0.01 s/s);
  assert.deepEqual([code, /tried 2 times/.test(cells[6].error)], [1, true]);
});

Deno.test("a row's values are data, and what is printed is collected", async () => {
  const values = ["$(touch $CAIRN_FOLDER/x)", "'; touch $CAIRN_FOLDER/x; '", "two\nlines *", "-n"];
  using book = runbook(
    `load "t.json"
~~~sh each=2 collect=echoed when='n != 4'
printf %s "$my_value"; true $my_value
~~~
select echoed status`,
    { "t.json": JSON.stringify([...values, "left"].map((v, n) => ({ "my value": v, n }))) },
  );
  assert.deepEqual(await book.rows(), [
    ...values.map((echoed) => ({ echoed, status: "ok" })),
    { echoed: null, status: "skipped" },
  ]);
  assert.equal(book.has("x"), false);
});

Deno.test("each runs N at a time, and after a failure only the rows that are left", async () => {
  const body = `${touch("$h")}; ${awaiting("a")}; ${awaiting("b")}; ${mark("-")}`;
  using book = runbook(`load "t.csv"\n${step("+", "each=2 timeout=60", body)}`, HOSTS);
  await book.ok("run", book.file);
  let running = 0;
  assert.equal(Math.max(...book.trace().map((sign) => running += Number(`${sign}1`))), 2);

  book.edit(`load "t.csv"\n${step("$h", "each", `[ $h != c ] || ${there("mended")}`)}`);
  assert.match((await book.run()).cells[1].error, /1 failed and 2 finished. Row 3 \(c\)/);
  book.write("mended", "");
  await book.ok("run", book.file);
  assert.equal(book.trace().join(), "a,b,c,c,d");
});

Deno.test("a race keeps the first row to succeed, and ends the others", async () => {
  using book = runbook(
    `load "t.csv"
~~~sh race outputs=won.csv
printf 'from\\n%s\\n' $h > won.csv
case $h in
  a) echo $$ > "$CAIRN_FOLDER/pid"; ${touch("up")}; sleep 600;;
  c) ${awaiting("up")};;
  *) exit 1;;
esac
~~~
load "won.csv"`,
    HOSTS,
  );
  assert.deepEqual(await book.rows(), [{ from: "c" }]);
  await until(() => !isAlive(book.read("pid")));
});

Deno.test("a stage's check gates the next stage", async () => {
  const check = `${mark("check $h")}; [ $h != b ] || ${there("healthy")}`;
  using book = runbook(`load "t.csv"\n${step("$h", `stages=1,25%,rest check='${check}'`)}`, HOSTS);
  assert.match((await book.run()).cells[1].error, /Row 2 \(b\): Its check failed/);
  assert.equal(book.trace().join(), "a,check a,b,check b");
  book.write("healthy", "");
  await book.ok("run", book.file);
  assert.equal(book.trace().join(), "check b,c,d,check c,check d");
});

Deno.test("drift runs the checks again, and no step", async () => {
  using book = runbook(
    `load "t.csv"\nfilter 1-2\n${
      step("$h", `each name=put skip_if='${there("$h")}'`, touch("$h"))
    }` +
      `${step("always", "always")}~~~file path=conf\nright\n~~~\nverify '${there("a")}'`,
    HOSTS,
  );
  const drift = async () => {
    const { code, stdout } = await book.call("drift", book.file, "--json", "--run-id", "7");
    return [code, ...JSON.parse(stdout).checks.map(({ step, status }) => `${step} ${status}`)];
  };
  assert.deepEqual((await drift()).slice(0, 2), [1, "put not run"]);
  await book.ok("run", book.file, "--run-id", "7");
  book.trace();
  assert.deepEqual(await drift(), [0, "put a holds", "put b holds", "file holds", "verify holds"]);
  rmSync(book.at("a"));
  book.write("conf", "wrong\n");
  assert.deepEqual(
    await drift(),
    [1, "put a drifted", "put b holds", "file drifted", "verify drifted"],
  );
  assert.deepEqual([book.trace(), book.read("conf")], [[], "wrong\n"]);
  await book.ok("refresh", book.file);
  await book.ok("run", book.file, "--run-id", "7");
  assert.deepEqual([book.trace(), (await drift())[0]], [["a", "always"], 0]);
});

Deno.test("a called workflow's steps run too", async () => {
  using book = runbook(`${step("first")}call "other.cairn"\n${step("last")}`, {
    "other.cairn": (step("one") + step("two")).replaceAll("~~~", "```"),
  });
  await book.ok("run", book.file);
  assert.equal(book.trace().join(), "first,one,two,last");
});

Deno.test("a step that is written twice acts twice, also over rows and in a call", async () => {
  const once = `${step("restart")}load "t.csv"\nfilter 1\n${step("$h", "each")}call "o.cairn"\n`;
  const called = step("called").replaceAll("~~~", "```");
  using book = runbook(`verify true\n${once}${once}`, { ...HOSTS, "o.cairn": called });
  await book.ok("run", book.file);
  assert.equal(book.trace().join(), "restart,a,called,restart,a,called");
  await book.ok("run", book.file);
  await book.ok("verify", book.file);
  assert.deepEqual(book.trace(), []);
});

Deno.test("going back to an earlier value or text is reused, with a warning", async () => {
  const script = `parameter v = 1\n${step("install $v")}${step("other")}`;
  using book = runbook(script);
  const outcome = async (...words) => {
    const { stderr } = await book.run(...words);
    return [...book.trace(), ...stderr.match(/line \d+(?=: warning: This step did not)/g) ?? []];
  };
  assert.deepEqual(await outcome(), ["install 1", "other"]);
  assert.deepEqual(await outcome("--run-id", "x", "--set", "v=3"), ["install 3", "other"]);
  assert.deepEqual(await outcome(), []);
  assert.deepEqual(await outcome("--set", "v=2"), ["install 2"]);
  assert.deepEqual(await outcome("--set", "v=2"), []);
  assert.deepEqual(await outcome(), ["line 2"]);
  await book.ok("refresh", book.file, "--line", "2");
  assert.deepEqual(await outcome(), ["install 1"]);

  const before = book.read("w.cairn");
  book.edit(before.replace("other", "another"));
  assert.deepEqual(await outcome(), ["another"]);
  book.edit(before);
  assert.deepEqual(await outcome(), ["line 6"]);
});

Deno.test("a step over rows says why it has no table", async () => {
  using book = runbook(`load "t.csv"\n${step("build")}${step("$h", "each")}`, HOSTS);
  assert.match((await book.run()).cells[2].error, /current value is a text.*recall it/);
});

Deno.test("going back from a roll-out that failed halfway is warned of", async () => {
  const script = `parameter v = 1\nload "t.csv"\n${step("$h$v", "each", "[ $h$v != b2 ]")}`;
  using book = runbook(script, HOSTS);
  await book.ok("run", book.file);
  assert.equal((await book.run("--set", "v=2")).code, 1);
  for (const _ of [1, 2]) {
    assert.match((await book.run()).stderr, /line 3: warning: This step did not act/);
  }
  book.edit(step("a"));
  await book.ok("run", book.file);
  book.edit(step("b", "", "false"));
  await book.run();
  book.edit(step("a"));
  assert.match((await book.run()).stderr, /line 1: warning: This step did not act/);
});

Deno.test("going back with a file edit stops the run, unless the file is right", async () => {
  const script = (text) => `~~~file path=conf\n${text}\n~~~\n${step("reload", "always")}`;
  using book = runbook(script("v1"));
  await book.ok("run", book.file);
  book.edit(script("v2"));
  await book.ok("run", book.file);
  book.trace();
  book.edit(script("v1"));
  for (const _ of [1, 2]) {
    const { code, stderr } = await book.call("run", book.file);
    assert.deepEqual([code, book.trace(), book.read("conf")], [1, [], "v2\n"]);
    assert.match(stderr, /line 1: error: .*not as the step leaves it.*w.cairn --line 1/);
  }
  await book.ok("refresh", book.file, "--line", "1");
  await book.ok("run", book.file);
  assert.deepEqual([book.trace(), book.read("conf")], [["reload"], "v1\n"]);

  book.edit('parameter to = "a"\n~~~file path=$to\nx\n~~~');
  for (const to of ["a", "b", "a"]) {
    assert.doesNotMatch((await book.run("--set", `to=${to}`)).stderr, /warning|error/);
  }
});

Deno.test("one row of a file edit that goes back fails the run too", async () => {
  using book = runbook('load "t.csv"\n~~~file path=$h each\n${port}\n~~~');
  const runWith = (a, b) => {
    book.write("t.csv", `h,port\na,${a}\nb,${b}\n`);
    return book.call("run", book.file);
  };
  assert.deepEqual([(await runWith(1, 1)).code, (await runWith(2, 1)).code], [0, 0]);
  for (const _ of [1, 2]) {
    const { code, stderr } = await runWith(1, 2);
    assert.deepEqual([code, /error: file a: /.test(stderr)], [1, true]);
  }
  await book.ok("refresh", book.file);
  assert.deepEqual([(await runWith(1, 2)).code, book.read("a")], [0, "1\n"]);
});

Deno.test("a misspelt after= names the nearest step, and a row's label is one line", async () => {
  using book = runbook(
    `load "t.csv"\n${step("$h", "each name=build", "echo hi")}${step("b", "after=biuld")}`,
    { "t.csv": 'h\n"a\nb"\n' },
  );
  const { cells, stderr } = await book.run();
  assert.match(cells[2].error, /No step above is named "biuld".*build/);
  assert.match(stderr, /^build a b \| hi$/m);
});
