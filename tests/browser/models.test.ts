import assert from "node:assert/strict";
import {
  assertAccessible,
  assertFitsWidth,
  becomes,
  openBrowser,
  PHONE,
} from "../support/browser.ts";
import { addCell, button, cell, field, press, settled, standing } from "../support/editor.ts";
import { completion, serveModel } from "../support/model-server.ts";
import { serveSite } from "../support/served.ts";

Deno.test("a prompt in the editor", async (test) => {
  await using model = serveModel();
  await using site = await serveSite({ variables: model.variables });
  await using browser = await openBrowser();
  const step = browser.stepsOf(test);
  const page = await browser.page(PHONE);
  await site.signIn(page);
  const workflow = await site.owner.workflow('load "t.csv"\n', {
    "t.csv": "text,n\na,1\nb,2\nc,3\n",
  });
  await workflow.run();
  await page.goto(`${site.origin}/workflows/${workflow.id}`);
  await standing(page, "Saved");
  const says = (number, text) => cell(page, number).getByText(text).waitFor();

  await step("counts its calls, waits to be run, and shows progress and tokens", async () => {
    await field(await addCell(page, "prompt"), "Instructions").fill('Say "it" back\n# twice');
    await press(button(page, "Done"));
    await says(2, "A run will make 3 model calls.");
    assert.equal(model.calls.length, 0);

    const gate = Promise.withResolvers();
    model.reply = (message) => message.endsWith("c") ? gate.promise : "Fine";
    await press(button(cell(page, 2), "Run"));
    await says(2, "It has made 2 of 3 model calls.");
    gate.resolve(completion("Cut", "length"));
    await says(2, "It made 3 model calls, which used 30 input tokens and 9 output tokens.");
    assert.match(model.calls[0].messages[1].content, /^Say "it" back\n# twice\n\n/);
    await assertFitsWidth(page);
    await assertAccessible(page);
  });

  await step("retries the failed row alone, and counts before it asks for all again", async () => {
    model.reset();
    await press(button(cell(page, 2), "Retry the failed rows"));
    await says(2, "Re: c");
    await settled(page);
    await press(button(cell(page, 2), "Refresh"));
    await says(2, "A run will make 3 model calls.");
    assert.equal(model.calls.length, 1);
  });

  await step("a verb that would buy embeddings waits too", async () => {
    await workflow.save('load "t.csv"\ncluster\n');
    await says(2, "A run will make 1 model call.");
    await becomes(
      () => cell(page, 2).locator(".status").textContent(),
      "costly, so it runs when asked",
    );
  });

  await step("a map says which of a model's quotes is not in the source", async () => {
    model.reply = (
      message,
    ) => [{ from: "A", to: "B", quote: message.endsWith("c") ? "zzz" : message.at(-1) }];
    await page.goto(
      await site.shared('load "t.csv"\nprompt Code\nmap', { "t.csv": "text,n\na,1\nc,3\n" }),
    );
    await page.locator("main").evaluate((main) => main.scrollIntoView(false));
    await button(page, "A → B").press("Enter");
    await becomes(() => page.getByRole("list", { name: "Quotes" }).locator("li").allInnerTexts(), [
      "a",
      "zzz\n\nA model gave these words. They were not found in the source.",
    ]);
  });
});
