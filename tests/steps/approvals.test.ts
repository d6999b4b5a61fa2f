/** `wait for approval` on a server. `commands.test.ts` has it at a terminal. */
import assert from "node:assert/strict";
import { assertAccessible, assertFitsWidth, openBrowser, PHONE } from "../support/browser.ts";
import { statusesOf } from "../support/client.ts";
import { button, cell, press, standing } from "../support/editor.ts";
import { until } from "../support/processes.ts";
import { fence, startRunner } from "../support/runner.ts";
import { serveSite } from "../support/served.ts";
import { openSite } from "../support/site.ts";
import { mark, runbook } from "../support/steps.ts";

Deno.test("an approval in the app carries on with the run that asked", async () => {
  await using site = await serveSite({ variables: { CAIRN_LOG: "off" } });
  using book = runbook("");
  const workflow = await site.owner.workflow(
    `${fence("sh always", `${mark("built")}; echo v2`)}store build\n` +
      `wait for approval "Ship $build?"\n${fence("sh", `${mark("shipped")}; echo $((6 * 7))`)}`,
  );
  await using _runner = await startRunner(site.owner, site.origin, [workflow], { cwd: book.path });
  await using browser = await openBrowser();
  const page = await browser.page(PHONE);
  await site.signIn(page);
  await page.goto(`${site.origin}/workflows/${workflow.id}`);
  await standing(page, "Saved");
  await press(button(page.getByRole("region", { name: "Actions" }), "Run all"));
  await cell(page, 3).getByText("Ship v2?").waitFor();
  assert.deepEqual(book.trace(), ["built"]);
  await assertFitsWidth(page);
  await assertAccessible(page);

  await press(button(cell(page, 3), "Approve"));
  await until(() => book.read("trace") !== "");
  await cell(page, 4).getByText("42", { exact: true }).waitFor();
  await cell(page, 3).getByText("Approved by Owner.").waitFor();
  assert.deepEqual([book.trace(), page.faults], [["shipped"], []]);
});

Deno.test("a server's question is answered once, and goes when another takes its place", async () => {
  using site = await openSite();
  const { owner } = site;
  const script = 'parameter v = 1\nwait for approval "Ship $v?"';
  const workflow = await owner.workflow(script);
  const path = `/workflows/${workflow.id}/approvals`;
  const open = () => owner.json("GET", path);
  const questions = async () => (await open()).map(({ question }) => question).sort();
  const answer = async ({ key }, approved) =>
    (await owner.send("PUT", `${path}/${key}`, { approved })).status;

  assert.equal(statusesOf(await workflow.run()), "ran ready");
  await workflow.run({ set: { v: 2 } });
  assert.deepEqual(await questions(), ["Ship 1?", "Ship 2?"]);
  await workflow.save(script.replace("1", "3"));
  await workflow.run();
  assert.deepEqual(await questions(), ["Ship 3?"]);

  const [asked] = await open();
  assert.deepEqual([await answer(asked, false), await answer(asked, true)], [204, 404]);
  assert.match(JSON.stringify((await workflow.view()).attempts), /Owner refused/);
  assert.equal(statusesOf(await workflow.run()), "reused ready");
  assert.equal(await answer(asked, true), 204);
  assert.deepEqual([statusesOf(await workflow.run()), await questions()], ["reused reused", []]);

  // After an edit nothing starts by itself, and the next run takes the answer.
  await workflow.save(script.replace("1", "4"));
  await workflow.run();
  await workflow.save(`${script.replace("1", "4")} # edited`);
  assert.equal(await answer((await open())[0], true), 204);
  assert.equal(statusesOf(await workflow.run()), "reused ran");
});
