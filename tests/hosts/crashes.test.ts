/**
 * Kills a server, and a `gc` beside it, at random moments of edits, uploads, runs and shares. The
 * seed fixes the work and the delays, not how the processes interleave. `deno task crashes` runs 200
 * rounds; CAIRN_CRASH_SEED tries others.
 */
import assert from "node:assert/strict";
import { join } from "node:path";
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { digest } from "../../db/object-store.ts";
import { readLog } from "../../functions/execute/history.ts";
import { cliOn } from "../support/cli.ts";
import { Client } from "../support/client.ts";
import { folderWith, ROOT } from "../support/folders.ts";
import { start, startServer } from "../support/processes.ts";
import { openSite } from "../support/site.ts";
import { numbers, sumOf } from "../support/stores.ts";

const ROUNDS = Number(process.env.CAIRN_CRASH_ROUNDS ?? 3);
const SEED = process.env.CAIRN_CRASH_SEED ?? "1";
const ROUNDS_A_FOLDER = 10;
const ROWS = 12_000;
const BUN = join(ROOT, "node_modules/bun/bin/bun.exe");
const ENV = { CAIRN_LEASE_SECONDS: "0.5", CAIRN_RUNS_PER_MINUTE: "1000000" };

/** Each column of the answer follows from the factor of the file, which `x` shows. */
const SCRIPT = 'load "t.csv"\ncalculate y = x + n\nsummarise x=sum, y=sum';

function randomFor(...names) {
  let count = 0;
  return (below) => parseInt(digest([SEED, ...names, count++].join()).slice(0, 8), 16) % below;
}

function assertRight([{ x, y }]) {
  const factor = x / sumOf(1, ROWS);
  assert.ok(Number.isInteger(factor) && y === sumOf(factor + 1, ROWS), `x=${x}, y=${y}`);
  return factor;
}

/** Works until the server is gone, and gives all that it acknowledged. */
async function workOn(client, { id, path }, round, onWarm) {
  const done = { edits: [], uploads: [], runs: [], shares: [] };
  async function repeat(name, step) {
    const random = randomFor(round, name);
    for (let count = 0;; count++) {
      const request = step(random, count);
      const answer = await client.send(...request)
        .then(async (response) => ({ status: response.status, body: await response.json() }))
        .catch(() => undefined);
      if (answer === undefined) {
        return;
      }
      if (answer.status < 300) {
        done[name].push({ ...answer.body, sent: request[2] });
      } else {
        // With no grace at all, gc may take what a write has only just stored.
        assert.match(answer.body.detail, /being cleaned|is missing/);
      }
      if (done.edits.length > 0 && done.uploads.length > 0 && done.runs.length > 0) {
        onWarm();
      }
      await setTimeout(random(40));
    }
  }
  await Promise.all([
    repeat(
      "edits",
      (
        _,
        count,
      ) => ["POST", `${path}/edits`, {
        edits: [{ op: "insert", after: null, text: `# ${count}` }],
      }],
    ),
    // Few contents, so that writers and gc meet on the same blobs.
    repeat("uploads", (random) => ["PUT", `${path}/files/t.csv`, numbers(1 + random(6), ROWS)]),
    repeat("runs", () => ["POST", `${path}/run`]),
    repeat(
      "shares",
      (random) =>
        random(3)
          ? ["GET", "/health"]
          : ["POST", `/workflows/${id}/shares`, { visibility: "link" }],
    ),
  ]);
  return done;
}

async function crash(data, token, workflow, round) {
  const random = randomFor(round);
  await using server = await startServer({ data, env: ENV, runtime: round % 2 ? "bun" : "deno" });
  const collector = start([BUN, join(ROOT, "tests/support/collector.ts")], {
    env: { ...ENV, CAIRN_DATA: data },
  });
  try {
    await collector.printed(/Freed/);
    const warm = Promise.withResolvers();
    const working = workOn(new Client(fetch, server.origin, token), workflow, round, warm.resolve);
    await Promise.race([warm.promise, working]);
    const kills = [server, collector].map((victim) =>
      setTimeout(random(700)).then(() => victim.stop("SIGKILL"))
    );
    const [done, ...endings] = await Promise.all([working, ...kills]);
    endings.forEach(({ code, stderr }) => assert.equal(code, null, stderr));
    return done;
  } finally {
    await collector.stop("SIGKILL");
  }
}

async function assertKept(data, { id }, done) {
  const { healthy, findings } = JSON.parse(
    (await cliOn(data, ENV).call("doctor", "--dry-run", "--json")).stdout,
  );
  assert.deepEqual([findings, healthy], [[], true]);
  using site = await openSite({ data, variables: ENV });
  const workflow = site.owner.open(id);
  const history = (await readLog(site.machine, (await workflow.view()).head, Infinity)).map((
    { hash },
  ) => hash);
  const lines = (await workflow.script()).split("\n");
  for (const { head, sent } of done.edits) {
    assert.ok(history.includes(head) && lines.includes(sent.edits[0].text));
  }
  for (const { head, hash, sent } of done.uploads) {
    const stored = await (await site.owner.send("GET", `/objects/${hash}`)).text();
    assert.ok(history.includes(head) && stored === sent);
  }
  for (const { id, snapshot } of done.shares.filter(({ sent }) => sent)) {
    const read = (hash) => site.visitor.json("GET", `/objects/${hash}?share=${id}`);
    const { result } = (await read(snapshot)).cells.at(-1);
    if (result !== undefined) {
      assertRight(await site.visitor.rows((await read(result)).outputs.main, `?share=${id}`));
    }
  }
  const { head } = await workflow.view();
  const { files } = await site.owner.json("GET", `/objects/${head}`);
  const factor = assertRight(await site.owner.rows((await workflow.run()).cells.at(-1).output));
  assert.equal(files["t.csv"].hash, digest(numbers(factor, ROWS)));
}

Deno.test(`no acknowledged write is lost in ${ROUNDS} crashes`, async () => {
  const totals = { edits: 0, uploads: 0, runs: 0 };
  for (let first = 0; first < ROUNDS; first += ROUNDS_A_FOLDER) {
    using folder = folderWith();
    for (let round = first; round < Math.min(ROUNDS, first + ROUNDS_A_FOLDER); round++) {
      const site = await openSite({ data: folder.path });
      const workflow = await site.owner.workflow(SCRIPT, { "t.csv": numbers(1, ROWS) });
      // No connection stays open, so the next one has to recover the write-ahead log.
      site[Symbol.dispose]();
      try {
        const done = await crash(folder.path, site.owner.token, workflow, round);
        await assertKept(folder.path, workflow, done);
        Object.keys(totals).forEach((name) => totals[name] += done[name].length);
      } catch (cause) {
        throw new Error(`Round ${round} of seed ${SEED} failed.`, { cause });
      }
    }
    console.log(`After ${Math.min(ROUNDS, first + ROUNDS_A_FOLDER)} rounds, acknowledged:`, totals);
  }
  assert.ok(totals.edits > 0 && totals.uploads > 0);
});
