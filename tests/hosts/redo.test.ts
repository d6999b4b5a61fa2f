import assert from "node:assert/strict";
import { chmodSync, cpSync, readdirSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { projectTop } from "../../functions/hosts/redo/do-files.ts";
import { cli, cliOn } from "../support/cli.ts";
import { CAIRN, isRunning, projectWith } from "../support/file-tools.ts";
import { ROOT } from "../support/folders.ts";
import { until } from "../support/processes.ts";

const NOTE = 'echo "$1" >> "$RAN"\n';

/** Each `.do` file notes its target as it starts. */
function rules(files) {
  const noted = ([name, text]) => [name, name.endsWith(".do") ? NOTE + text : text];
  return projectWith(Object.fromEntries(Object.entries(files).map(noted)));
}

/** The targets whose `.do` files were run, in a build that must succeed. */
async function built(project, words, variables) {
  const { code, told } = await project.redo(words, variables);
  assert.equal(code, 0, told);
  return project.ran();
}

const linesOf = async (project, words) => (await project.redo(words)).out.split("\n").slice(0, -1);

async function installedIn(project) {
  assert.equal((await cli(["redo", "--install", project.aside.at("bin")])).code, 0);
  return { PATH: `${project.aside.at("bin")}:${process.env.PATH}` };
}

/** A job ends only once `$WANTED` have begun, and notes how many are under way as it begins. */
const MEETING = `
mkdir "$RAN.in.$1" "$RAN.begun.$1"
ls -d "$RAN".in.* | wc -l >> "$RAN"
until [ $(ls -d "$RAN".begun.* | wc -l) -ge $WANTED ]; do sleep .01; done
rmdir "$RAN.in.$1"`;

const mostAtOnce = (project) => Math.max(...project.ran().map(Number));

Deno.test("the C example builds under make -j, and a change rebuilds only what it reaches", async () => {
  using project = projectWith();
  cpSync(join(ROOT, "examples/redo"), project.path, { recursive: true });
  project.aside.write(
    "cairn",
    `#!/bin/sh\nexec ${CAIRN.map((word) => `'${word}'`).join(" ")} "$@"`,
  );
  chmodSync(project.aside.at("cairn"), 0o755);
  const env = { PATH: `${project.aside.path}:${process.env.PATH}` };
  const make = await project.start(["make", "-j3"], { env });
  assert.equal(make.code, 0, make.told);
  assert.doesNotMatch(make.told, /jobserver|warning/);
  assert.equal((await project.start([project.at("greet")])).out, "Hello, world!\n");

  const rebuilt = async () =>
    [...(await project.redo()).told.matchAll(/^redo +(\S+) \(/gm)].map(([, name]) => name);
  assert.deepEqual(await rebuilt(), ["all"]);
  project.write("name.txt", "redo\n");
  assert.deepEqual(await rebuilt(), ["name.h", "main.o", "greet", "all"]);
  assert.equal((await project.start([project.at("greet")])).out, "Hello, redo!\n");
  project.write("greeting.h", `${project.read("greeting.h")}/* The objects stay the same. */\n`);
  assert.deepEqual(await rebuilt(), ["main.o", "greeting.o", "all"]);
  const { steps } = await project.why("main.o");
  assert.deepEqual(steps.map(({ command }) => command.split(" ").at(-1)), ["name.h", "main.o"]);
});

Deno.test("the nearest default.*.do is run in its own folder, with $1, $2 and $3", async () => {
  const show = 'echo "$1|$2|$(dirname "$3")|$(basename "$PWD")"';
  using project = rules({ "x/default.b.o.do": show, "x/default.o.do": "false", "own.do": show });
  assert.deepEqual(await linesOf(project, "--whichdo x/y/a.b.o"), [
    "x/y/a.b.o.do",
    "x/y/default.b.o.do",
    "x/y/default.o.do",
    "x/y/default.do",
    "x/default.b.o.do",
  ]);
  const name = "x/y/it's $a é\n.b.o";
  await built(project, [name, "own"]);
  assert.equal(project.read(name), "y/it's $a é\n.b.o|y/it's $a é\n|y|x\n");
  assert.match(project.read("own"), /^own\|own\|\.\|/);

  project.write("x/y/default.o.do", '#!/bin/bash\nfalse; echo ${2^^} > "$3"; chmod 700 "$3"');
  chmodSync(project.at("x/y/default.o.do"), 0o755);
  await built(project, ["--ifchange", name]);
  assert.match(project.read(name), /^IT'S \$A .*\.B\n$/s);
  assert.equal(statSync(project.at(name)).mode & 0o777, 0o700);
});

Deno.test("a .do file that fails or misbehaves leaves the old target, and no scraps", async () => {
  using project = rules({ "t.do": "echo good" });
  await built(project, "t");
  const faults = {
    'echo half > "$3"; false; echo whole > "$3"': /t.do exited with 1/,
    'echo a; echo b > "$3"': /both to \$3 and to stdout/,
    "redo-ifchange absent; echo a": /There is no "absent", and no .do file/,
    "redo-ifchange --nonsense": /has no option --nonsense/,
    "redo-ifchange -k=maybe": /-k takes true or false/,
    'env -i PATH="$PATH" redo-ifchange t.do': /must hand on the variables/,
  };
  // As on a disk where every file is executable: without #!, it still stops at the first failure.
  chmodSync(project.at("t.do"), 0o755);
  for (const [text, message] of Object.entries(faults)) {
    project.write("t.do", text);
    const { code, told } = await project.redo("--ifchange t");
    assert.deepEqual([code, project.read("t")], [1, "good\n"]);
    assert.match(told, message);
  }
  assert.deepEqual(readdirSync(project.path).sort(), [".cairn", "t", "t.do"]);
  project.write("t.do", 'echo direct > "$1"');
  assert.match((await project.redo("t")).told, /written directly/);
});

Deno.test("content decides, and each dependant remembers what it saw", async () => {
  using project = rules({
    "source": "1\n",
    "middle.do": "redo-ifchange source; head -n1 source",
    "default.end.do": "redo-ifchange middle; cat middle",
  });
  const both = "--ifchange a.end b.end";
  assert.deepEqual(await built(project, both), ["a.end", "middle", "b.end"]);
  utimesSync(project.at("source"), 1, 1);
  assert.deepEqual(await built(project, both), []);
  project.write("source", "1\nbelow the head\n");
  assert.deepEqual(await built(project, both), ["middle"]);
  project.write("source", "2\n");
  assert.deepEqual(await built(project, "--ifchange a.end"), ["middle", "a.end"]);
  assert.deepEqual(await linesOf(project, "--ood"), ["b.end"]);
  project.write("source", "1\n");
  assert.deepEqual(await built(project, both), ["middle", "a.end"]);
  project.remove("middle");
  assert.deepEqual(await built(project, both), ["middle"]);
});

Deno.test("redo-always fires once a run, and redo-ifcreate when its file comes", async () => {
  using project = rules({
    "version.do": "redo-always; echo 1; echo 1 | redo-stamp",
    "default.use.do": "redo-ifchange version; [ -e local ] || redo-ifcreate local; cat version",
  });
  const both = "-j4 --ifchange a.use b.use";
  assert.deepEqual((await built(project, both)).sort(), ["a.use", "b.use", "version"]);
  assert.deepEqual(await built(project, both), ["version"]);
  project.write("local", "");
  assert.deepEqual((await built(project, both)).sort(), ["a.use", "b.use", "version"]);
});

Deno.test("a source is never overwritten, and a hand-edited target is kept with a warning", async () => {
  using project = rules({
    "mine.c": "mine",
    "default.c.do": "echo made",
    "top.do": "redo-ifchange made.c; cat made.c",
  });
  assert.match((await project.redo("mine.c")).told, /"mine.c" was not built by redo/);
  await built(project, "top");
  project.write("made.c", "edited");
  project.write("default.c.do", "echo again");
  assert.match((await project.redo("--ifchange top")).told, /"made.c" was modified/);
  await built(project, "made.c");
  assert.deepEqual(["mine.c", "made.c", "top"].map(project.read), ["mine", "edited", "edited"]);
  assert.equal((await project.redo("top", { REDO_STOP_IF_MODIFIED: "1" })).code, 1);
  project.remove("made.c");
  await built(project, "--ifchange top");
  assert.equal(project.read("top"), "again\n");
});

Deno.test("an input that is edited during a build leaves its target out of date", async () => {
  const edit = '[ -z "$EDIT" ] || { sleep .02; echo new > $2; }';
  using project = rules({
    "a": "old\n",
    "b": "old\n",
    "default.early.do": `redo-ifchange $2; cat $2; ${edit}`,
    // As a compiler's headers are declared.
    "default.late.do": `cat $2; ${edit}; redo-ifchange $2`,
  });
  const both = "--ifchange a.early b.late";
  await built(project, both, { EDIT: "1" });
  assert.deepEqual(await linesOf(project, "--ood"), ["a.early", "b.late"]);
  await built(project, both);
  assert.deepEqual(["a.early", "b.late"].map(project.read), ["new\n", "new\n"]);
  assert.deepEqual(await built(project, both), []);
});

Deno.test("a cycle is reported, in parallel too, and -k goes on past a failure", async () => {
  using project = rules({
    "a.do": "redo-ifchange b",
    "b.do": "redo-ifchange a",
    "bad.do": "false",
    "good.do": "echo good",
    "all.do": "redo-ifchange bad good",
  });
  assert.match((await project.redo("a")).told, /need each other: a → b → a\./);
  const { code, told } = await project.redo("-j2 --ifchange a b");
  assert.deepEqual([code, /need each other/.test(told)], [1, true]);
  assert.deepEqual([(await project.redo()).code, project.has("good")], [1, false]);
  assert.deepEqual([(await project.redo("-k")).code, project.has("good")], [1, true]);
});

Deno.test("a target is one target through a link, and sees its asker's environment", async () => {
  using project = rules({
    "one/t.do": 'redo-ifchange ../source; cat ../source; echo "$MODE"',
    "two/t.do": "echo two",
    "source": "1\n",
    "top.do": "MODE=fast redo-ifchange link/t; cat link/t",
  });
  symlinkSync("one", project.at("link"));
  assert.deepEqual(await built(project, "--ifchange top one/t link/t"), ["top", "t"]);
  assert.deepEqual(await built(project, "--ifchange top"), []);
  project.write("source", "2\n");
  await built(project, "--ifchange top");
  assert.equal(project.read("top"), "2\nfast\n");
  project.remove("link");
  symlinkSync("two", project.at("link"));
  await built(project, "--ifchange top");
  assert.equal(project.read("top"), "two\n");
});

Deno.test("the tools list, draw, trace and clean up, within a .do file too", async () => {
  using project = rules({
    "s": "s",
    "d/a.do": "redo-ifchange ../s; echo working >&2; cat ../s",
    "b.do": "redo-ifchange d/a; cat d/a",
    "list.do": "cd d; redo-sources ../b",
  });
  const { told } = await project.redo("-x b");
  assert.deepEqual([told.includes("+ cat d/a"), told.includes("+ cat ../s")], [true, false]);
  await built(project, "list");
  assert.equal(project.read("list"), "../b.do\n../s\na.do\n");
  assert.deepEqual(await linesOf(project, "--targets"), ["b", "d/a", "list"]);
  assert.deepEqual(await linesOf(project, "--targets d"), ["d/a"]);
  assert.deepEqual(await linesOf(project, "--affects s"), ["b", "d/a"]);
  assert.ok((await linesOf(project, "--dot b")).includes('  "d/a" -> "s";'));
  const [, seconds] = /^@4([0-9a-f]{15})[0-9a-f]{8} working\n$/.exec(
    (await project.redo("--log d/a")).out,
  );
  assert.ok(Math.abs(parseInt(seconds, 16) - 37 - statSync(project.at("d/a")).mtimeMs / 1000) < 30);

  const cairn = cliOn(project.at(".cairn"));
  await cairn.ok("gc", "--grace", "0");
  assert.deepEqual(await built(project, "--ifchange b"), []);
  await project.redo("--cleanup log");
  assert.equal((await project.redo("--log d/a")).out, "");
  await project.redo("--cleanup full");
  assert.deepEqual([await linesOf(project, "--targets"), project.has("b")], [[], true]);
});

Deno.test("jobs are shared with a make above, and with a make below", async () => {
  using project = projectWith({
    "default.job.do": MEETING,
    "Makefile": "all:\n\t+redo-ifchange 1.job 2.job 3.job 4.job 5.job\n%.sub:\n\t@sh meet $@\n",
    "meet": MEETING,
    "below.do": "make 1.sub 2.sub 3.sub 4.sub >&2",
  });
  const env = { ...await installedIn(project), WANTED: "3" };
  const { code, told } = await project.start(["make", "-j3"], { env });
  assert.deepEqual([code, /jobserver|tokens/.test(told), mostAtOnce(project)], [0, false, 3], told);
  assert.equal((await project.redo("-j2 below", { WANTED: "7" })).code, 0);
  assert.equal(mostAtOnce(project), 2);
});

Deno.test("a kill in mid-step keeps the old target, ends the step, and is resumed from", async () => {
  using project = rules({
    "source": "1\n",
    "first.do": "redo-ifchange source; cat source",
    "slow.do": `redo-ifchange first; echo half > "$3"
      [ -z "$HANG" ] || { sleep 600 & echo $! > "$RAN.pid"; wait; }
      cat first > "$3"`,
  });
  await built(project, "slow");
  for (const [signal, code] of [["SIGKILL", null], ["SIGINT", 130]]) {
    const before = project.read("slow");
    project.write("source", signal);
    project.aside.write("ran.pid", "");
    const env = { HANG: "1", CAIRN_LEASE_SECONDS: "600" };
    const build = project.start([...CAIRN, "redo", "slow"], { env });
    const pid = await until(() => project.aside.read("ran.pid"));
    process.kill(build.pid, signal);
    assert.equal((await build).code, code);
    const hasScraps = () => readdirSync(project.path).some((name) => name.startsWith(".redo"));
    await until(() => !isRunning(pid) && !hasScraps());
    assert.deepEqual([project.read("slow"), project.ran()], [before, ["slow", "first"]]);
    assert.deepEqual(await built(project, "--ifchange slow"), ["slow"]);
    assert.equal(project.read("slow"), signal);
  }
});

Deno.test("a first build within a project keeps its records at the top", async () => {
  using project = rules({
    "source": "1\n",
    "all.do": "redo-ifchange lib/part",
    "lib/part.do": "redo-ifchange ../source; cat ../source",
    "other/.git/HEAD": "",
    "other/src/all.do": "",
  });
  const options = { cwd: project.at("lib"), env: { REDO_TOP_DIR: "" } };
  assert.equal((await project.start([...CAIRN, "redo", "part"], options)).code, 0);
  project.write("source", "2\n");
  await built(project);
  assert.deepEqual([project.read("lib/part"), project.has("lib/.cairn")], ["2\n", false]);
  assert.equal(projectTop(project.at("other/src")), project.at("other"));
});

Deno.test("two builds at once run a target once", async () => {
  using project = rules({ "t.do": "sleep .1; echo t" });
  await project.redo("--targets");
  const builds = await Promise.all([project.redo("--ifchange t"), project.redo("--ifchange t")]);
  assert.deepEqual([builds.map(({ code }) => code), project.ran()], [[0, 0], ["t"]]);
});
