import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith, ROOT } from "../support/folders.ts";
import { start } from "../support/processes.ts";
import { openSite } from "../support/site.ts";

const BETWEEN = "== next example ==";

Deno.test("the curl examples of docs/api.md print what it says", async () => {
  const guide = readFileSync(join(ROOT, "docs/api.md"), "utf8");
  const examples = [...guide.matchAll(/^```sh\n([^`]*)```\n\n```text\n([^`]*)```$/gm)];
  assert.equal(examples.length, guide.match(/^```sh$/gm).length, "each example has its output");

  using site = await openSite();
  using folder = folderWith();
  const address = { hostname: "127.0.0.1", port: 0, onListen() {} };
  await using server = Deno.serve(address, site.visitor.fetcher);
  const script = examples.map(([, commands]) => commands).join(`echo "${BETWEEN}"\n`);
  const { code, stdout, stderr } = await start(["bash", "-euc", script], {
    cwd: folder.path,
    env: {
      CAIRN_URL: `http://127.0.0.1:${server.addr.port}`,
      TOKEN: site.owner.token,
      no_proxy: "127.0.0.1",
    },
  }).closed;
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  assert.deepEqual(
    stdout.replaceAll("\r\n", "\n").split(`${BETWEEN}\n`),
    examples.map(([, , printed]) => printed),
  );
});
