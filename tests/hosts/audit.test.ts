import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { chmodSync, readlinkSync, renameSync, statSync, utimesSync } from "node:fs";
import { relative } from "node:path";
import process from "node:process";
import { auOf } from "../../functions/hosts/audit/au.ts";
import { mayReadStdin, mentionsIn } from "../../functions/hosts/audit/mentions.ts";
import { rehearse } from "../../functions/hosts/audit/rehearsal.ts";
import { scriptOf } from "../../functions/hosts/audit/remaking.ts";
import { reportOf } from "../../functions/hosts/audit/report.ts";
import { cliOn } from "../support/cli.ts";
import { CAIRN, isRunning, projectWith } from "../support/file-tools.ts";
import { until } from "../support/processes.ts";

const namesOf = (project, files) => files.map(({ path }) => relative(project.path, path)).sort();
const commandsOf = ({ steps }) => steps.map(({ command }) => command);

Deno.test("a command's files are found however they are written, and nothing is run to find them", () => {
  const names = ["a.txt", "b.txt", "with space.csv", "sub/c.txt", "run.sh", "list"];
  using project = projectWith({
    ...Object.fromEntries(names.map((one) => [one, ""])),
    list: "b.txt",
  });
  const look = (command) => rehearse(command, project.path, { PATH: process.env.PATH, IN: "a" });
  const cases = {
    "cat 'with space.csv' a\\.txt": ["a.txt", "with space.csv"],
    "cat *.txt */c.{txt,md}": ["a.txt", "b.txt", "sub/c.txt"],
    "sort<a.txt|uniq>out": ["a.txt"],
    'tool --in=a.txt --also="with space.csv" -ib.txt': ["a.txt", "b.txt", "with space.csv"],
    "dd if=a.txt; tool b.txt,list": ["a.txt", "b.txt", "list"],
    "./run.sh && list": ["run.sh"],
    'cat "$IN.txt"; X=b.md; cat "${X%.md}.txt"': ["a.txt", "b.txt"],
    'for n in a b; do cat "$n.txt"; done': ["a.txt", "b.txt"],
    "(cd sub && cat c.txt); cat a.txt": ["a.txt", "sub/c.txt"],
    "diff <(sort a.txt) $(cat list)": ["a.txt", "b.txt", "list"],
    "python3 -c \"open('with space.csv')\"": ["with space.csv"],
    "duckdb <<EOF\nfrom 'sub/*.txt'\nEOF": ["sub/c.txt"],
    "jq . a.txt | tr / .": ["a.txt"],
  };
  for (const [command, expected] of Object.entries(cases)) {
    const { phrases, doubt } = look(command);
    const found = mentionsIn(phrases).filter(({ path }) =>
      project.has(relative(project.path, path))
    );
    assert.deepEqual([namesOf(project, found), doubt], [expected, undefined], command);
  }
  for (
    const command of [
      "cat $(touch made)",
      "X=`touch made`",
      "export X=$(echo > made)",
      'cd "${IN:+$(touch made)}"',
      "for f in $(touch made); do :; done",
      "cat <<EOF\n$(touch made)\nEOF",
      "echo $(( $(touch made) + 1 ))",
      "eval 'touch made'",
      'while read -r f; do touch made "$f"; done < list',
    ]
  ) {
    assert.ok(look(command).doubt, command);
  }
  look("cat <(touch made) > made");
  assert.equal(project.has("made"), false);
  const readers = {
    "sort > x": "data terminal",
    "cat - a.txt": "data terminal",
    "awk -f run.sh": "data terminal",
    "./run.sh > x": "data",
    "bash -e run.sh": "data",
    "sh run.sh a.txt": "",
    "python3 -c \"open('a.txt')\"": "",
    "sort -f a.txt | uniq": "",
    "sort < a.txt": "",
    "echo > x": "",
  };
  for (const [command, expected] of Object.entries(readers)) {
    const read = ["data", "terminal"].filter((one) => mayReadStdin(look(command).phrases, one));
    assert.equal(read.join(" "), expected, command);
  }
});

Deno.test("a filter is not skipped when a program feeds it through a socket", async () => {
  using project = projectWith();
  await project.sh("sort > out", { stdin: "none" });
  const feeding = `require("child_process").execFileSync(...${
    JSON.stringify([CAIRN[0], [...CAIRN.slice(1), "sh", "sort > out"], { input: "b\na\n" }])
  })`;
  await project.start(["node", "-e", feeding]);
  assert.equal(project.read("out"), "a\nb\n");
});

Deno.test("a program that finds its own inputs is not skipped once they have changed", async () => {
  const cases = {
    "ls > out": "b\n",
    "grep -rhI --exclude=out new > out": "new\n",
    "find -size +0 -name '?' > out": "./b\n",
    "make -sB": "new\n",
    "cat in/* > out": "new\n",
  };
  for (const [command, expected] of Object.entries(cases)) {
    using project = projectWith({ a: "new?", Makefile: "out:\n\tcat ? > out\n", "in/.keep": "" });
    const writeLatin1 = (text) =>
      project.start(["sh", "-c", `echo ${text} > "in/$(printf '\\351')"`]);
    await (command.includes("in/") && writeLatin1("old"));
    await project.sh(command);
    project.write("b", "new\n");
    await (command.includes("in/") && writeLatin1("new"));
    assert.equal((await project.sh(command)).did, "ran", command);
    assert.ok(project.read("out").includes(expected), command);
  }
});

Deno.test("a pipeline that failed in part passes its exit code on, and is not skipped", async () => {
  using project = projectWith({ tool: 'echo half; [ -e "$RAN.go" ] || exit 9; echo whole' });
  const command = "sh tool | sort > out";
  const first = await project.sh(command);
  assert.deepEqual([first.code, project.read("out")], [0, "half\n"]);
  assert.match(first.told, /Part of the pipeline exited with 9/);
  assert.match(await reportOf(await project.why("out")), /pipeline exited with 9/);
  project.aside.write("ran.go", "");
  assert.equal((await project.sh(command)).did, "ran");
  assert.deepEqual([(await project.sh(command)).did, project.read("out")], [
    "skipped",
    "half\nwhole\n",
  ]);
  await project.sh("yes | head -n1 > one");
  assert.equal((await project.sh("yes | head -n1 > one")).did, "skipped");
  assert.equal((await project.sh("true | (exit 4)")).code, 4);
});

Deno.test("a command is skipped only while it, its inputs and its outputs are unchanged", async () => {
  using project = projectWith({ "a.txt": "b\n", "b.txt": "a\n" });
  const command = "sort *.txt | tee sorted";
  const did = async (...expected) => {
    const { did, out } = await project.sh(command);
    assert.deepEqual([did, out, project.read("sorted")], [...expected, expected[1]]);
  };
  await did("ran", "a\nb\n");
  const { mtimeMs } = statSync(project.at("sorted"));
  utimesSync(project.at("a.txt"), 1, 1);
  await did("skipped", "a\nb\n");
  assert.equal(statSync(project.at("sorted")).mtimeMs, mtimeMs);
  project.write("a.txt", "c\n");
  utimesSync(project.at("a.txt"), 1, 1);
  await did("ran", "a\nc\n");
  project.write("new.txt", "d\n");
  await did("ran", "a\nc\nd\n");
  project.write("sorted", "edited");
  await did("ran", "a\nc\nd\n");
  project.remove("new.txt", "sorted");
  await did("restored", "a\nc\n");
  assert.equal((await project.sh(command, { isForced: true })).did, "ran");
});

Deno.test("a variable, a program or a file of a named folder makes it run again", async () => {
  using project = projectWith({ "in/a": "1", "bin/tool": 'cat "$1"/*' });
  chmodSync(project.at("bin/tool"), 0o755);
  const PATH = `${project.at("bin")}:${process.env.PATH}`;
  const run = async (KEY = "hunter2") =>
    (await project.sh('tool in "$KEY" > out', { variables: { PATH, KEY } })).told;
  await run();
  assert.match(await run(), /Skipped/);
  project.write("in/b", "2");
  assert.match(await run(), /in\/b is new/);
  project.write("bin/tool", 'cat "$1"/a');
  assert.match(await run(), /the program tool has changed/);
  assert.match(await run("other"), /a variable that it names has changed/);
  assert.equal((await project.start(["grep", "-r", "hunter2", ".cairn"])).code, 1);
});

Deno.test("deleted outputs come back as copies, with their folders, links and permissions", async () => {
  using project = projectWith();
  const command =
    "mkdir -p d/empty && head -c 99999 /dev/urandom > d/x && chmod 750 d/x && ln -s x d/l";
  await project.sh(command);
  const first = project.read("d/x");
  for (const _ of [1, 2]) {
    project.write("d/x", "an edit must not reach the store");
    project.remove("d");
    assert.equal((await project.sh(command)).did, "restored");
    assert.equal(project.read("d/x"), first);
  }
  assert.deepEqual(
    [
      statSync(project.at("d/x")).mode & 0o777,
      readlinkSync(project.at("d/l")),
      project.has("d/empty"),
    ],
    [0o750, "x", true],
  );
  project.remove("d", ".cairn/blobs");
  assert.match((await project.sh(command, { largestCopy: 100 })).told, /damaged/);
  project.remove("d");
  assert.match((await project.sh(command)).told, /d\/x has gone, and was too large to keep/);
});

Deno.test("a failure, a command without outputs and an edit in place all run again", async () => {
  using project = projectWith({ "n": "x", "old": "stale" });
  for (const expected of ["xx", "xxx"]) {
    assert.equal((await project.sh("echo part > out; exit 7")).code, 7);
    await project.sh("sed -i s/x/xx/ n");
    await project.sh("printf x >> log");
    const { out } = await project.sh("cat n log");
    assert.equal(out, expected + expected.slice(1));
  }
  await assert.rejects(project.why("out"), /No recorded command wrote "out"/);
  assert.equal((await project.sh("kill -TERM $$")).code, 143);
  await project.sh("cp n old");
  assert.equal((await project.sh("cp n old")).did, "skipped");
});

Deno.test("an output that a later run left alone is still missed when it goes", async () => {
  using project = projectWith({ "in": "1", "tool": "cat in > x; [ -e y ] || echo y > y" });
  await project.sh("sh tool in");
  project.write("in", "2");
  await project.sh("sh tool in");
  project.remove("y");
  assert.match((await project.sh("sh tool in")).told, /y has gone/);
  assert.equal(project.read("y"), "y\n");
});

Deno.test("commands that run at once do not take each other's outputs", async () => {
  using project = projectWith({ meet: "until [ -e x ] && [ -e y ]; do sleep .01; done" });
  const names = ["x", "y"];
  // Each has begun before either writes.
  const gate = 'echo $1 >> "$RAN"; until [ $(wc -l < "$RAN") = 2 ]; do sleep .01; done';
  project.write("gate", gate);
  await project.sh("true");
  await Promise.all(names.map((name) => project.sh(`sh gate _; echo 1 > ${name}; sh meet`)));
  for (const name of names) {
    const { steps } = await project.why(name);
    assert.deepEqual(steps.map(({ outputs }) => namesOf(project, outputs)), [[name]]);
  }
});

Deno.test("a lineage is by content, and its script, report and .au tell the same", async () => {
  using project = projectWith({ "dna.fa": "AAAGC\n", "made by hand/.keep": "" });
  const commands = [
    "tr ACGT TGCA < dna.fa > '<b>.fa'",
    "ln -s '<b>.fa' link",
    "rev link > 'made by hand/r.fa' # </pre><script>",
    "sed -i 's/^/>/' 'made by hand/r.fa'",
  ];
  for (const command of [commands[0], "echo other > unrelated", ...commands.slice(1)]) {
    await project.sh(command);
  }
  await project.sh("echo later > '<b>.fa'");
  const lineage = await project.why("made by hand/r.fa");
  assert.deepEqual(commandsOf(lineage), commands);
  const hash = createHash("sha256").update("AAAGC\n").digest("hex");
  assert.deepEqual(lineage.sources, [{ path: `${project.path}/dna.fa`, hash }]);

  using elsewhere = projectWith({ "make.sh": scriptOf(lineage) });
  assert.match((await elsewhere.start(["sh", "make.sh"])).told, /dna.fa is missing/);
  elsewhere.write("dna.fa", "AAAGC\n");
  assert.deepEqual(await elsewhere.start(["sh", "make.sh"]), { code: 0, out: "", told: "" });
  assert.equal(elsewhere.read("made by hand/r.fa"), ">GCTTT\n");

  const page = await reportOf(lineage);
  assert.doesNotMatch(page, /<script|<b>/);
  assert.equal(page.match(/class="edge"/g).length, 8);
  const au = auOf(lineage);
  const chain = [au, au.upstream[0], au.upstream[0].upstream[0]];
  assert.deepEqual(
    chain.map((one) => one.executors[0].command.join(" ")),
    commands.slice(1).reverse(),
  );
  assert.deepEqual([chain[1].inputs, chain[1].outputs], [["link"], ["made by hand/r.fa"]]);

  project.write("made by hand/r.fa", "edited");
  assert.equal((await project.why("made by hand/r.fa")).state, "changed");
});

Deno.test("gc takes the copies of old runs, and leaves their lineage and a sound store", async () => {
  using project = projectWith();
  for (const version of "123456") {
    project.write("in", version);
    await project.sh("cp in out");
    await (version === "1" && project.sh("cp out first"));
  }
  const cairn = cliOn(project.at(".cairn"));
  // Of two runs, each a result and a copy; but "first" has the same content as one.
  assert.equal((await cairn.json("gc", "--grace", "0")).objects, 3);
  assert.match((await cairn.call("doctor")).stderr, /all are sound/);
  assert.deepEqual(commandsOf(await project.why("first")), ["cp in out", "cp out first"]);
  project.write("in", "3");
  project.remove("out");
  assert.deepEqual([(await project.sh("cp in out")).did, project.read("out")], ["restored", "3"]);
});

Deno.test("a kill in mid-command ends its processes, and the next run starts at once", async () => {
  using project = projectWith({
    "slow": 'echo half; [ -e "$RAN.go" ] || { sleep 600 & echo $! > "$RAN"; wait; }; echo whole',
  });
  const words = [...CAIRN, "sh", "sh", "slow", ">", "out"];
  const first = project.start(words, { env: { CAIRN_LEASE_SECONDS: "600" } });
  const pid = await until(() => project.aside.read("ran"));
  process.kill(first.pid, "SIGKILL");
  await until(() => !isRunning(pid));
  await first;
  project.aside.write("ran.go", "");
  assert.equal((await project.sh("sh slow > out")).did, "ran");
  assert.equal(project.read("out"), "half\nwhole\n");
});

Deno.test("cairn shell keeps cd and variables, and its records move with the folder", async () => {
  using project = projectWith({ "one/sub/a": "1\n" });
  const lines = [
    "N=7; cd sub",
    "for f in a; do\n  cat $f; echo $N\ndone > b",
    "!cp b plain",
    "cat <<EOF > c\n$N\nEOF",
    "say() { echo old; }",
    "say > d",
    "say() { echo new; }",
    "say > d",
    "(exit 3)",
    "echo $? >> d",
    'eval "export M=8"',
    "echo $M >> d",
    "umask 077",
    "why plain",
    "why b",
    "(exit 5)",
  ];
  const cwd = project.at("one");
  const { code, out, told } = await project.start([...CAIRN, "shell"], {
    input: lines.join("\n"),
    cwd,
  });
  assert.deepEqual([code, project.read("one/sub/b"), project.read("one/sub/c")], [
    5,
    "1\n7\n",
    "7\n",
  ]);
  assert.equal(project.read("one/sub/d"), "new\n3\n8\n");
  assert.match(told, /What umask sets lasts only/);
  assert.match(told, /No recorded command wrote "plain"/);
  assert.match(out, /read {2}a\n {2}wrote b\nSources: a\n$/);

  renameSync(cwd, project.at("two"));
  const why = [...CAIRN, "why", "b", "-o", "b.au"];
  assert.equal((await project.start(why, { cwd: project.at("two/sub") })).code, 0);
  assert.deepEqual(JSON.parse(project.read("two/sub/b.au")).inputs, ["a"]);
});
