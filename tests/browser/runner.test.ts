import assert from "node:assert/strict";
import { assertFitsWidth, becomes, openBrowser, PHONE } from "../support/browser.ts";
import { button, cell, press, standing, statuses } from "../support/editor.ts";
import { isRunning } from "../support/file-tools.ts";
import { folderWith } from "../support/folders.ts";
import { HOSTS, until } from "../support/processes.ts";
import { fence, gate, reaching, startRunner } from "../support/runner.ts";

Deno.test("a runner finishes cells for workerd, and their output appears in the app", async (test) => {
  // No request waits for a job, as on Cloudflare when a step takes more than 20 s.
  await using worker = await HOSTS.workerd({ CAIRN_RUN_SECONDS: 0.001 });
  const owner = await worker.signIn();
  await using browser = await openBrowser();
  const step = browser.stepsOf(test);
  const page = await browser.page(PHONE);
  // A Worker logs this link at its first request.
  await owner.json("GET", "/health");
  await page.goto((await worker.printed(/Sign in, once, with: (\S+)\n/))[1]);
  const says = (number, text) => cell(page, number).getByText(text).first().waitFor();
  const statusOf = async (number) => (await statuses(page))[number - 1];

  const script = 'load "t.csv"\n' +
    fence("sh format=csv", `${gate("shell")}\ntr a-z A-Z < input.csv`) +
    fence("python", 'sum(row["N"] for row in input) * 1001');
  const workflow = await owner.workflow(script, { "t.csv": "word,n\npear,3\nfig,4\n" });
  await page.goto(`${worker.origin}/workflows/${workflow.id}`);
  await standing(page, "Saved");

  await step("without a runner, the cell says what it needs", async () => {
    await press(button(page, "Run all"));
    await says(2, /cairn runner/);
  });

  using folder = folderWith();
  await using runner = await startRunner(owner, worker.origin, [workflow], { cwd: folder.path });

  await step("one that starts later takes it, and its log shows as it runs", async () => {
    await says(2, "On the runner Bench.");
    await says(2, /^at shell \d+$/);
    await assertFitsWidth(page);
  });

  await step("the run goes on by itself, through the shell cell and the Python cell", async () => {
    folder.write("shell", "");
    await says(2, "PEAR");
    await says(3, /7,?007/);
    assert.deepEqual(runner.output.stderr.match(/\w+(?= \w+: started)/g), ["sh", "python"]);
  });

  await step("Cancel ends the step's process", async () => {
    await workflow.save(script + fence("sh", gate("never")));
    await says(4, /never/);
    await press(button(page, "Run all"));
    const pid = await reaching(runner, "never");
    await press(button(page, "Cancel"));
    await until(() => !isRunning(pid));
    await becomes(() => statusOf(4), "cancelled");
  });

  await step("a failure shows with what the step printed", async () => {
    await workflow.save(script + fence("sh", "echo out of $((6 * 7)) >&2; exit 3"));
    await says(4, /exit 3/);
    await press(button(page, "Run all"));
    await says(4, /out of 42/);
    await becomes(() => statusOf(4), "failed");
  });
  assert.deepEqual(page.faults, []);
});
