/**
 * Writes a small data folder, and an archive of it, for every later version to open:
 * `deno task fixture tests/fixtures/VERSION`. A fixture that has been released is never written again.
 */
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { sql } from "drizzle-orm";
import { openSite } from "./site.ts";
import { numbers, startSource } from "./stores.ts";

/** Every type of column, a missing value, and a division by zero, which leaves a caveat. */
const KINDS = `name,count,share,day,moment,ok
Ada,2,0.5,2024-02-29,2024-02-29T12:30:00Z,true
Bø,0,1.25,1969-12-31,1969-12-31T23:59:59Z,false
,4,,,,
`;

export const FIXTURE_SCRIPT = `# A fixture
parameter least = 4000
load "kinds.csv"
calculate half = 1 / count
store kinds
chart type=bar x=name y=count
load "t.csv"
[large]
summarise x=sum
\`\`\`
sort x
\`\`\`
`;

export async function writeFixture(folder) {
  if (existsSync(folder)) {
    throw new Error(`${folder} exists.`);
  }
  mkdirSync(folder, { recursive: true });
  await using source = startSource();
  const data = join(folder, "data");
  using site = await openSite({
    data,
    variables: source.variables,
    adapt: () => ({ host: "fixture" }),
  });
  const { owner } = site;
  await owner.json("PUT", "/texts/large", "filter n >= least");
  const workflow = await owner.workflow("# The first text", {
    "kinds.csv": KINDS,
    "t.csv": numbers(3, 5000),
  });
  await owner.json("POST", `/workflows/${workflow.id}/branches`, { name: "first" });
  await workflow.save(FIXTURE_SCRIPT);
  const share = await workflow.share({ visibility: "link" });
  const fetching = await owner.workflow(`load "${source.url}"\nfilter n < 3\nupload few`);
  const { cells } = await fetching.run();

  const archive = await owner.send("GET", `/workflows/${workflow.id}/archive`);
  writeFileSync(join(folder, "archive.tar"), await archive.bytes());
  const facts = {
    token: owner.token,
    workflow: workflow.id,
    share: share.id,
    fetched: cells[0].key,
  };
  writeFileSync(join(folder, "facts.json"), `${JSON.stringify(facts, null, 2)}\n`);
  await site.machine.catalog.run(sql`pragma journal_mode = delete`);
  await site.machine.catalog.run(sql`vacuum`);
  rmSync(join(data, "blobs/staging"), { recursive: true });
}

if (import.meta.main) {
  await writeFixture(process.argv[2]);
}
