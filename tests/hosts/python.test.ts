import assert from "node:assert/strict";
import { caseNamed } from "../support/cases.ts";
import { statusesOf } from "../support/client.ts";
import { js, runOn, sql } from "../support/code.ts";
import { folderWith } from "../support/folders.ts";
import { cairn, HOSTS } from "../support/processes.ts";
import { assertRowsClose, run } from "../support/scripts.ts";

const { script, files, rows } = caseNamed("three-languages");

Deno.test("three languages in one workflow give the known rows", async () => {
  assertRowsClose(await (await run(script, files)).rows(), rows);
});

Deno.test("a Worker leaves Python to another host, and then serves its result", async (test) => {
  await using worker = await HOSTS.workerd({ CAIRN_CODE_SECONDS: 0.5 });
  const owner = await worker.signIn();
  const { workflow, cells } = await runOn({ owner }, script, files);
  assert.equal(statusesOf({ cells }), "ran ran ran ran ready");
  assert.match(cells[4].error, /This host cannot run Python/);

  using folder = folderWith({ ...files, "w.cairn": script });
  const env = { CAIRN_CATALOG_URL: worker.catalog.url };
  const { code, stderr } = await cairn(["run", "w.cairn"], {
    runtime: "bun",
    cwd: folder.path,
    env,
  });
  assert.equal(code, 0, stderr);
  assert.match(stderr, /1 ran, 4 reused/);
  const report = await workflow.run();
  assert.equal(statusesOf(report), "reused reused reused reused reused");
  assertRowsClose(await owner.rows(report.cells[4].output), rows);

  await test.step("and it keeps its own cells to their limits", async () => {
    const { errors } = await runOn(
      { owner },
      js`while (true);` + js`new Uint8Array(1e8)` + js`const f = () => f() + 1; f()` +
        sql`with recursive n(i) as (select 1 union all select i from n) select count(*) from n`,
    );
    assert.deepEqual(
      errors.map((error) => /time limit|64 MB of memory|too deeply/.exec(error)?.[0] ?? error),
      [
        "time limit",
        "64 MB of memory",
        "too deeply",
        "time limit",
      ],
    );
  });
});
