/**
 * Writes a small data folder, and an archive of it, for every later version to open:
 * `deno task fixture tests/fixtures/VERSION`. A fixture that has been released is never written again.
 */
import assert from "node:assert/strict";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { sql } from "drizzle-orm";
import { noteCheckout } from "../../db/checkouts.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { js } from "./code.ts";
import { serve } from "./served.ts";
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

/** The kinds of artifact that the first script lacks: a function, a graph and a group. */
const OTHER_KINDS = js`export const twice = (x) => 2 * x;` + `
load "links.csv"
map
group by from_label :: chart x=to_label y=n
`;

export const MEMBER = { email: "ann@example.org", password: "a fixture's password" };
export const QUESTION = "prompt Name a hill";

/** A stand-in for a model endpoint. */
const startModel = () =>
  serve(() =>
    Response.json({
      choices: [{ finish_reason: "stop", message: { role: "assistant", content: "Schiehallion" } }],
      usage: { prompt_tokens: 3, completion_tokens: 4 },
    })
  );

/** A member with a password, an open invitation and a webhook. */
async function addTeam({ owner, visitor }, workflow) {
  const { email, password } = MEMBER;
  const { url } = await owner.json("POST", "/invitations", { email });
  const secret = new URL(url).hash.slice(1);
  await visitor.json("POST", "/invitations/accept", { secret, name: "Ann", password });
  await owner.json("PUT", `/workflows/${workflow}/members/${email}`, { role: "editor" });
  await owner.json("PUT", `/library/few/members/${email}`, { role: "viewer" });
  await owner.json("POST", "/invitations", { email: "bo@example.org" });
  const hook = await owner.json("POST", `/workflows/${workflow}/hooks`);
  return { hook: hook.url.split("/").at(-1) };
}

export async function writeFixture(folder) {
  if (existsSync(folder)) {
    throw new Error(`${folder} exists.`);
  }
  mkdirSync(folder, { recursive: true });
  await using source = startSource();
  await using model = startModel();
  const data = join(folder, "data");
  using site = await openSite({
    data,
    variables: { ...source.variables, OPENAI_BASE_URL: model.origin },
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

  const others = await owner.workflow(OTHER_KINDS, {
    "links.csv": "from_label,to_label,n\nRain,Yield,1\nYield,Income,2\n",
  });
  const asking = await owner.workflow(QUESTION);
  for (const { cells } of [await others.run(), await asking.run()]) {
    assert.deepEqual(cells.flatMap(({ error }) => error ?? []), []);
  }
  const { head } = await others.view();
  const checkout = { workflow: others.id, address: null, branch: "main", head };
  await noteCheckout(site.machine.catalog, checkout);
  const examples = await owner.workflow(SIGNATURES.map(({ help }) => help.example).join("\n\n"));

  for (const [name, { id }] of Object.entries({ archive: workflow, examples })) {
    const archive = await owner.send("GET", `/workflows/${id}/archive`);
    writeFileSync(join(folder, `${name}.tar`), await archive.bytes());
  }
  const facts = {
    token: owner.token,
    workflow: workflow.id,
    share: share.id,
    fetched: cells[0].key,
    others: others.id,
    ...await addTeam(site, workflow.id),
  };
  writeFileSync(join(folder, "facts.json"), `${JSON.stringify(facts, null, 2)}\n`);
  await site.machine.catalog.run(sql`pragma journal_mode = delete`);
  await site.machine.catalog.run(sql`vacuum`);
  rmSync(join(data, "blobs/staging"), { recursive: true });
}

if (import.meta.main) {
  if (process.argv.length !== 3) {
    console.error("Usage: deno task fixture FOLDER");
    process.exit(2);
  }
  await writeFixture(process.argv[2]);
}
