import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { sql } from "drizzle-orm";
import { ARTIFACT_KINDS } from "../../functions/chain/artifacts.ts";
import { cliOn } from "../support/cli.ts";
import { FIXTURE_SCRIPT, MEMBER, QUESTION, writeFixture } from "../support/fixture.ts";
import { folderWith, ROOT } from "../support/folders.ts";
import { openSite } from "../support/site.ts";
import { assertSound } from "../support/stores.ts";

const FIXTURES = join(ROOT, "tests/fixtures");
const SCRIPT = FIXTURE_SCRIPT.replace("[large]", "[large-v1]");

const KINDS = [
  {
    half: 0.5,
    name: "Ada",
    count: 2,
    share: 0.5,
    day: "2024-02-29",
    moment: "2024-02-29T12:30:00Z",
    ok: true,
  },
  {
    half: null,
    name: "Bø",
    count: 0,
    share: 1.25,
    day: "1969-12-31",
    moment: "1969-12-31T23:59:59Z",
    ok: false,
  },
  { half: 0.25, name: null, count: 4, share: null, day: null, moment: null, ok: null },
];

/** Three times the numbers from 4000 to 4999. */
const TOTAL = [{ x: 3 * 1000 * (4000 + 4999) / 2 }];

async function assertOpens(folder) {
  const facts = JSON.parse(folder.read("fixture/facts.json"));
  using site = await openSite({ data: folder.at("fixture/data") });
  const owner = site.visitor.as(facts.token);
  await assertSound(site.machine);
  await cliOn(site.data).ok("gc", "--results", "--grace", "0");

  const query = `?share=${facts.share}`;
  const shared = (hash) => site.visitor.json("GET", `/objects/${hash}${query}`);
  const { cells } = await shared(
    (await site.visitor.json("GET", `/shares/${facts.share}`)).snapshot,
  );
  const rowsOf = async ({ result }) =>
    site.visitor.rows((await shared(result)).outputs.main, query);
  assert.deepEqual([await rowsOf(cells[3]), await rowsOf(cells[8])], [KINDS, TOTAL]);

  const { outputs } = await owner.json("GET", `/results/${facts.fetched}`);
  assert.deepEqual(await owner.rows(outputs.main, "?offset=2&limit=1"), [{ n: 2, x: 202 }]);
  const downloading = await owner.workflow("download few\nsummarise x=sum");
  assert.deepEqual(await owner.rows((await downloading.run()).cells[1].output), [{ x: 303 }]);

  const member = site.visitor.withCookies();
  await member.json("POST", "/sign-in", MEMBER);
  assert.equal((await member.json("GET", `/workflows/${facts.workflow}`)).role, "editor");
  assert.equal((await member.json("GET", "/library/few")).role, "viewer");
  assert.equal((await site.visitor.json("POST", `/hooks/${facts.hook}`)).status, "done");

  const others = owner.open(facts.others);
  await others.edit({ op: "insert", after: null, text: "# Still editable" });
  assert.deepEqual((await others.run()).cells.flatMap(({ error }) => error ?? []), []);
  // With no endpoint and no result, only the stored answer can serve.
  const asking = await owner.workflow(QUESTION);
  await site.machine.catalog.run(sql`delete from results where repeatable = 0`);
  const [answer] = await owner.rows((await asking.run()).cells[0].output);
  assert.equal(answer.text, "Schiehallion");

  const cairn = cliOn(folder.at("imported"));
  // A cell that would be parsed differently today gets a new revision on top.
  const { branches: [examples] } = await cairn.json("import", folder.at("fixture/examples.tar"));
  assert.equal(examples.head, examples.offered, "the commands of that version mean what they did");
  const { id } = await cairn.json("import", folder.at("fixture/archive.tar"));
  using other = await openSite({ data: folder.at("imported") });
  for (const [client, workflow] of [[owner, facts.workflow], [other.owner, id]]) {
    assert.equal(await client.open(workflow).script(), SCRIPT);
    assert.equal(await client.open(workflow, "first").script(), "# The first text");
    assert.deepEqual(await client.rows((await client.open(workflow).run()).cells[8].output), TOTAL);
  }
}

for (const version of readdirSync(FIXTURES)) {
  Deno.test(`the data folder and the archive of version ${version} open`, async () => {
    using folder = folderWith();
    cpSync(join(FIXTURES, version), folder.at("fixture"), { recursive: true });
    await assertOpens(folder);
  });
}

/** These hold work under way, or records of files on one machine. */
const EMPTY_TABLES = [
  "approvals",
  "audited_outputs",
  "audited_runs",
  "file_hashes",
  "jobs",
  "leases",
  "runners",
  "sweeps",
  "targets",
  "throttles",
  "verifications",
];

async function assertCoversEverything(data) {
  using site = await openSite({ data });
  const column = async (query) => (await site.machine.catalog.values(query)).map((row) => row[0]);
  const tables = await column(sql`select name from sqlite_master where type = 'table'`);
  for (const name of tables.filter((name) => !EMPTY_TABLES.includes(name))) {
    assert.notDeepEqual(await column(sql`select 1 from ${sql.identifier(name)} limit 1`), [], name);
  }
  const kinds = await column(sql`select distinct kind from holdings`);
  assert.deepEqual(ARTIFACT_KINDS.filter((kind) => !kinds.includes(kind)), []);
}

Deno.test("a fixture that is written today has something of everything, and opens", async () => {
  using folder = folderWith();
  await writeFixture(folder.at("fixture"));
  await assertCoversEverything(folder.at("fixture/data"));
  await assertOpens(folder);
});
