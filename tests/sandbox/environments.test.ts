import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { findPandas } from "../../scripts/pandas.ts";
import { cli } from "../support/cli.ts";
import { statusesOf } from "../support/client.ts";
import { fence, runOn, TYPED } from "../support/code.ts";
import { folderWith } from "../support/folders.ts";
import { run } from "../support/scripts.ts";
import { openSite } from "../support/site.ts";

const PYTHON = findPandas();
const variables = { CAIRN_PYTHON_ENVIRONMENTS: `default=${PYTHON}` };
const trusted = fence("python environment=default");
const SCORES = { "t.csv": "team,score,day\nb,10,2024-01-31\na,30,2023-05-01\nb,20,2024-03-01\n" };

Deno.test("pandas expressions, bare and quoted, work on rows and on groups", async () => {
  using site = await openSite({ variables });
  const { output, errors } = await runOn(
    site,
    `parameter top = 25\nload "t.csv"
python status = np.where(score > top, 'high',
    'low')  # a comment
group by team :: calculate share = "df['score'] / df['score'].sum()", percent = round(share * 100)
group by team :: summarise rows=len, last="df['day'].max()"
calculate x = "df['rowz'] + 1"`,
    SCORES,
  );
  assert.deepEqual(
    (await output("main", 3)).map(({ team, status, percent }) => [team, status, percent]),
    [
      ["a", "high", 100],
      ["b", "low", 33],
      ["b", "low", 67],
    ],
  );
  assert.deepEqual(await output("main", 4), [
    { team: "a", rows: 1, last: "2023-05-01" },
    { team: "b", rows: 2, last: "2024-03-01" },
  ]);
  assert.match(
    errors.join(),
    /^line 7, column \d+: There is no column "rowz". Did you mean "rows"/,
  );
});

Deno.test("a cell in an environment has pandas, seeded numbers, and none of Cairn's variables", async () => {
  const script = `load "t.csv"\n` + trusted`
import os, numpy
os.system("echo noise")
frame = input.to_pandas()
drawn, names = numpy.random.rand(), sorted(os.environ)
grid = numpy.eye(2, dtype="int8")
frame.groupby("flag")["real"].sum()` + trusted`[str(grid.dtype), (2 * grid).tolist()]`;
  using site = await openSite({ variables });
  using other = await openSite({ variables });
  const [one, two] = await Promise.all(
    [site, other].map((each) => runOn(each, script, { "t.csv": TYPED })),
  );
  assert.deepEqual(await one.output("main", 1), [{ flag: false, real: 0.5 }, {
    flag: true,
    real: 2,
  }]);
  assert.deepEqual((await one.output("name:frame", 1)).map(({ day }) => day), [
    "2024-02-29",
    "0001-01-01",
    null,
  ]);
  assert.deepEqual(
    (await one.output("name:names", 1)).filter((name) => /CAIRN|NO_COLOR/.test(name)),
    [],
  );
  assert.deepEqual(await one.result(1), await two.result(1));
  assert.deepEqual(await one.output("name:grid", 1), [[1, 0], [0, 1]]);
  assert.deepEqual(await one.output(), ["int8", [[2, 0], [0, 2]]]);
});

Deno.test("a server declines, until the command line has run the cell on the same catalog", async () => {
  using folder = folderWith();
  const script = trusted`open("${folder.at("ran")}", "w").close()${"\n"}print("hello")${"\n"}6 * 7`;
  using files = folderWith({ "w.cairn": script });
  using site = await openSite();
  const { workflow, cells } = await runOn(site, script);
  assert.equal(cells[0].status, "ready");
  assert.match(cells[0].error, /has them off.*CAIRN_PYTHON_ENVIRONMENTS=on/);
  assert.equal(existsSync(folder.at("ran")), false);
  const { code, stdout, stderr } = await cli(["run", files.at("w.cairn"), "--data", site.data]);
  assert.deepEqual([code, stdout], [0, "42\n"], stderr);
  assert.match(stderr, /^hello$/m);
  assert.equal(statusesOf(await workflow.run()), "reused");
  assert.match((await workflow.view()).setup.environments.default, /^Python 3\.\S+ [0-9a-f]{64}$/);
  assert.match((await run("python a = b + 1", "b\n1\n")).error, /needs a Python environment/);
});

Deno.test("installing a package changes the environment's fingerprint, and so the key", async () => {
  using folder = folderWith();
  execFileSync(PYTHON, ["-m", "venv", "--without-pip", folder.path]);
  const command = folder.at("bin/python");
  using site = await openSite({ variables: { CAIRN_PYTHON_ENVIRONMENTS: `own=${command}` } });
  const { workflow, cells } = await runOn(
    site,
    fence("python environment=own")`1` + fence("python environment=gone")`2`,
  );
  assert.equal(statusesOf({ cells }), "ran ready");
  assert.match(cells[1].error, /no Python environment "gone"/);
  assert.equal(statusesOf(await workflow.run()), "reused ready");
  const packages = execFileSync(command, ["-c", "import site; print(site.getsitepackages()[0])"]);
  mkdirSync(`${String(packages).trim()}/tally-1.0.dist-info`);
  assert.equal(statusesOf(await workflow.run()), "ran ready");
});
