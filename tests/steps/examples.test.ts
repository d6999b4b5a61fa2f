import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { cliOn } from "../support/cli.ts";
import { folderWith, ROOT } from "../support/folders.ts";
import { startCairn } from "../support/processes.ts";

Deno.test("the example of shell cells finds Seattle's dry spells", async () => {
  using folder = folderWith();
  const file = join(ROOT, "examples/shell-steps.cairn");
  // Counted with Python's itertools.groupby.
  assert.deepEqual(await cliOn(folder.path).json("run", file, "--set", "least=25"), [
    { first: "2012-07-23", last: "2012-09-08", days: 48 },
    { first: "2013-06-28", last: "2013-08-01", days: 35 },
    { first: "2015-06-29", last: "2015-07-23", days: 25 },
  ]);
});

Deno.test("the example runbook rolls out once approved, and drift finds a changed host", async () => {
  using folder = folderWith();
  cpSync(join(ROOT, "examples/runbook"), folder.path, { recursive: true });
  const [file, data] = [folder.at("release.cairn"), folder.at("data")];
  const cairn = cliOn(data);
  const running = startCairn(["run", file, "--json", "--data", data], { runtime: "bun" });
  try {
    const [, words] = await running.printed(/Roll out 1\.4\.2\? .* cairn (approve .*)\n/);
    await cairn.ok(...words.split(" "));
    const { code, stdout } = await running.closed;
    assert.equal(code, 0);
    assert.deepEqual(
      JSON.parse(stdout).map((row) => Object.values(row).join()),
      ["web1,8081", "web2,8080", "web3,8080", "web4,8080"].map((row) => `${row},app 1.4.2`),
    );
  } finally {
    await running.stop();
  }
  assert.equal(folder.read("servers/web1/app.ini"), "[server]\nport = 8081\n");
  await cairn.ok("drift", file);
  folder.write("servers/web3/app.txt", "patched by hand");
  const { checks } = JSON.parse((await cairn.call("drift", file, "--json")).stdout);
  const drifted = checks.filter(({ status }) => status !== "holds");
  assert.deepEqual(drifted.map(({ step }) => step), ["install check web3"]);
});
