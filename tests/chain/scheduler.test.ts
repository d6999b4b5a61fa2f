import assert from "node:assert/strict";
import { runDraft } from "../../functions/chain/scheduler.ts";
import { deriveStates } from "../../functions/chain/states.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { recipeFrom } from "../../functions/script/wiring.ts";
import { parse } from "../support/drafts.ts";

const recipe = recipeFrom(SIGNATURES);

const files = { a: { hash: "a".repeat(64), size: 1 }, b: { hash: "b".repeat(64), size: 1 } };
const draftOf = (text) => ({ ...parse(text), files });
const statuses = (states) => states.map(({ status }) => status).join(" ");
const resultOf = (key) => ({
  kind: "result",
  v: 1,
  key,
  outputs: { main: key },
  kinds: { main: "table" },
  messages: [],
});
const turn = () => new Promise((resolve) => setTimeout(resolve));

const TWO_LINES = 'load "a"\nsort x\nstore left\nload "b"\njoin left';

/** A run whose cells end when the test says so. */
function steered(text, options = {}) {
  const started = [];
  const done = runDraft(draftOf(text), {
    recipe,
    results: new Map(),
    concurrency: 4,
    ...options,
    execute: (_id, { key, action }, signal) =>
      new Promise((resolve, reject) => {
        signal.addEventListener("abort", () => resolve({ status: "cancelled", ms: 0 }));
        started.push({
          command: action.command,
          succeed: () => resolve({ status: "ran", result: resultOf(key), ms: 0 }) ?? turn(),
          fail: () => resolve({ status: "failed", problem: { message: "No." }, ms: 0 }) ?? turn(),
          breakDown: reject,
        });
      }),
  });
  return { started, done, commands: () => started.map(({ command }) => command).join(" ") };
}

Deno.test("states follow from the results and the attempts alone", () => {
  const draft = draftOf(`${TWO_LINES}\n\`\`\`\nsort y\n\`\`\``);
  const derive = (results = [], attempts = []) =>
    deriveStates(draft, { recipe, results: new Map(results), attempts: new Map(attempts) });
  assert.equal(statuses(derive()), "ready waiting waiting ready waiting frozen");
  const { key } = derive()[0];
  assert.equal(statuses(derive([[key, resultOf(key)]])), "done ready waiting ready waiting frozen");
  for (const status of ["running", "cancelled"]) {
    assert.equal(
      statuses(derive([], [[key, { status }]])),
      `${status} waiting waiting ready waiting frozen`,
    );
  }
  const failed = derive([], [[key, { status: "failed", problem: { message: "No." } }]]);
  assert.equal(statuses(failed), "failed blocked blocked ready blocked frozen");
  assert.equal(failed[4].cause, 0);
});

Deno.test("independent cells run at once, and a cell waits for all its inputs", async () => {
  const run = steered(TWO_LINES);
  assert.equal(run.commands(), "load load");
  await run.started[1].succeed();
  assert.equal(run.commands(), "load load");
  await run.started[0].succeed();
  await run.started[2].succeed();
  await run.started[3].succeed();
  assert.equal(run.commands(), "load load sort join");
  assert.equal(statuses((await run.done).states), "done done done done done");
});

Deno.test("no more cells run at once than it is told, and one key runs once", async () => {
  const run = steered('load "a"\nload "b"\nload "a"', { concurrency: 1 });
  assert.equal(run.started.length, 1);
  await run.started[0].succeed();
  await run.started[1].succeed();
  assert.equal(statuses((await run.done).states), "done done done");
  assert.equal(run.started.length, 2);
});

Deno.test("a failure stops only what depends on it", async () => {
  const run = steered(TWO_LINES);
  await run.started[0].fail();
  await run.started[1].succeed();
  assert.equal(statuses((await run.done).states), "failed blocked blocked done blocked");
});

Deno.test("cancelling ends the running cells, keeps the finished, and starts no more", async () => {
  const controller = new AbortController();
  const run = steered(TWO_LINES, { signal: controller.signal });
  await run.started[1].succeed();
  controller.abort();
  assert.equal(statuses((await run.done).states), "cancelled waiting waiting done waiting");
  assert.equal(run.started.length, 2);
});

Deno.test("a fault outside any cell stops the others, and is thrown", async () => {
  const run = steered(TWO_LINES);
  run.started[0].breakDown(new Error("The catalog is gone."));
  await assert.rejects(run.done, /catalog is gone/);
});
