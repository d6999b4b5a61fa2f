import assert from "node:assert/strict";
import { grant } from "../../db/workflows.ts";
import {
  assertAccessible,
  assertFitsWidth,
  becomes,
  DESKTOP,
  openBrowser,
  PHONE,
} from "../support/browser.ts";
import {
  addCell,
  button,
  cell,
  field,
  press,
  retype,
  scriptShown,
  settled,
  sources,
  standing,
  statuses,
  view,
} from "../support/editor.ts";
import { serve, serveSite } from "../support/served.ts";

const FILES = { "t.csv": "city,unit price\nOslo,3\nLima,1\nKyoto,2\n" };
const SCRIPT = 'load "t.csv"\nsort city\nfilter 1-2\n';

Deno.test("in the editor", async (test) => {
  // A file that is fetched only once the test lets it go.
  const gate = Promise.withResolvers();
  await using source = serve(async () => new Response(await gate.promise));
  await using site = await serveSite({
    variables: { CAIRN_FETCH_ALLOW: new URL(source.origin).host },
  });
  await using browser = await openBrowser();
  const step = browser.stepsOf(test);
  const phone = await browser.page(PHONE);
  await site.signIn(phone);
  const storageState = await phone.context().storageState();
  const desk = await browser.page({ ...DESKTOP, storageState });
  const text = field(desk, "Workflow text");

  async function open(page, script = SCRIPT, query = "", { runs = true } = {}) {
    const workflow = await site.owner.workflow(script, FILES);
    if (runs) {
      await workflow.run();
    }
    await page.context().setOffline(false);
    await page.goto(`${site.origin}/workflows/${workflow.id}${query}`);
    await standing(page, "Saved");
    return workflow;
  }
  const saved = (workflow, script) => becomes(() => workflow.script(), script);
  const shows = (page, texts) => becomes(() => sources(page), texts);
  async function assertSound(page) {
    await assertFitsWidth(page);
    await assertAccessible(page);
  }

  await step("a change made elsewhere appears, and undo leaves it alone", async () => {
    const workflow = await open(phone);
    await retype(phone, 3, "filter 1");
    await press(button(phone, "Done"));
    await saved(workflow, 'load "t.csv"\nsort city\nfilter 1\n');
    await workflow.save('load "t.csv"\nsortdown city\nfilter 1\n');
    await shows(phone, ['load "t.csv"', "sortdown city", "filter 1"]);
    await press(button(phone, "Undo"));
    await saved(workflow, 'load "t.csv"\nsortdown city\nfilter 1-2\n');
  });

  await step(
    "two editors, one offline: other cells merge, and one cell is kept twice",
    async () => {
      const workflow = await open(phone);
      await desk.goto(`${phone.url()}?view=script`);
      await retype(phone, 1, 'load "t.csv"');
      await press(button(phone, "Done"));
      await phone.context().setOffline(true);
      await retype(phone, 1, 'load "t.csv" types=text');
      await retype(phone, 3, "filter 3");
      await press(button(phone, "Done"));
      await standing(phone, "Offline: kept on this device");
      await text.fill('load "t.csv"\nsortdown city\nfilter 2\n');
      await saved(workflow, 'load "t.csv"\nsortdown city\nfilter 2\n');
      await phone.context().setOffline(false);
      const both = 'load "t.csv" types=text\nsortdown city\n```\nfilter 2\n```\nfilter 3\n';
      await saved(workflow, both);
      await becomes(() => scriptShown(desk), both);
      await assertSound(phone);
      await press(button(desk, "1 conflict to settle"));
      await press(button(field(desk, "Set aside"), "Keep this one"));
      await shows(phone, ['load "t.csv" types=text', "sortdown city", "filter 2"]);
    },
  );

  await step("typing that was never sent survives a reload, finished or not", async () => {
    const workflow = await open(phone);
    site.unavailable.add(`/api/v1${workflow.path}/draft`);
    await retype(phone, 2, "sortdown city");
    await press(button(phone, "Done"));
    await field(await addCell(phone, "calculate"), "Name").fill("twice");
    await phone.reload();
    assert.equal(await field(phone, "Name").inputValue(), "twice");
    assert.equal(await workflow.script(), SCRIPT);
    site.unavailable.clear();
    await field(phone, "Insert a column").selectOption("unit price");
    await field(phone, "Insert an operator").selectOption("+");
    await field(phone, "Insert a column").selectOption("unit price");
    const added = "calculate twice = `unit price` + `unit price`\n";
    await saved(workflow, SCRIPT.replace("sort", "sortdown") + added);
  });

  await step("a save whose answer is lost is no conflict with what is typed next", async () => {
    const workflow = await open(desk, SCRIPT, "?view=script");
    await desk.route("**/draft", async (route) => {
      await route.fetch();
      await text.fill(SCRIPT.replace("1-2", "3"));
      await route.abort();
    }, { times: 1 });
    await text.fill(SCRIPT.replace("1-2", "2"));
    await saved(workflow, SCRIPT.replace("1-2", "3"));
  });

  await step("the script shows errors in place, keeps them, and completes", async () => {
    const workflow = await open(desk, SCRIPT, "?view=script");
    await text.fill('load "t.csv"\nfiltr x');
    await desk.getByText('line 2, column 1: There is no command "filtr"').waitFor();
    await desk.reload();
    assert.equal(await desk.locator(".cm-lintRange-error").textContent(), "filtr");
    await assertSound(desk);
    await text.fill('load "t.csv"\n');
    for (const [typed, offer] of [["fltr", "filter"], ["cty", "city"], [" is Ky", "Kyoto"]]) {
      await desk.keyboard.type(typed);
      await desk.getByRole("option", { name: new RegExp(`^${offer}`) }).first().click();
    }
    await saved(workflow, 'load "t.csv"\nfilter city is "Kyoto"');
    await desk.locator(".word-help", { hasText: "Keeps some rows" }).waitFor();
    await cell(desk, 2).getByText("Kyoto", { exact: true }).waitFor();
    await desk.locator(".cm-line").first().click();
    await cell(desk, 1).getByText("Lima", { exact: true }).waitFor();
  });

  await step("Enter ends a line though completions are offered, and Tab takes one", async () => {
    const workflow = await open(desk, 'load "t.csv"\n', "?view=script");
    await desk.locator(".cm-line").last().click();
    // CodeMirror ignores keys for a moment after its list opens.
    const offered = async () => {
      await desk.getByRole("option").first().waitFor();
      const seen = await desk.evaluate(() => Date.now());
      await desk.waitForFunction((seen) => Date.now() > seen + 75, seen);
    };
    for (const [typed, key] of [["sort city", "Enter"], ["sort ci", "Tab"]]) {
      await desk.keyboard.type(typed);
      await offered();
      await desk.keyboard.press(key);
    }
    await saved(workflow, 'load "t.csv"\nsort city\nsort city');
  });

  await step("the script folds, finds and replaces, and undoes", async () => {
    const script = `# One\n${SCRIPT}# Two\nsort city\n`;
    const workflow = await open(desk, script, "?view=script");
    await desk.locator('.cm-foldGutter [title="Fold line"]:visible').first().click();
    assert.equal(await scriptShown(desk), "# One…\n# Two\nsort city\n");
    await press(button(desk, "Find"));
    await desk.keyboard.type("sort ");
    await desk.getByPlaceholder("Replace").pressSequentially("sortdown ");
    await press(button(desk, "replace all"));
    await saved(workflow, script.replaceAll("sort ", "sortdown "));
    await text.press("Control+z");
    await saved(workflow, script);
  });

  await step("a viewer sees changes come, and has nothing to edit with", async () => {
    const { token } = await site.user("guest");
    // Of the usual file, the owner has results already.
    const workflow = await site.owner.workflow(SCRIPT, { "t.csv": "city\nKyoto\n" });
    await grant(site.machine.catalog, workflow.id, "guest", "viewer");
    const page = await browser.page({
      ...PHONE,
      extraHTTPHeaders: { Authorization: `Bearer ${token}` },
    });
    await page.goto(`${site.origin}/workflows/${workflow.id}`);
    await cell(page, 1).getByText("not run yet").waitFor();
    await workflow.run();
    await cell(page, 3).getByText("Kyoto", { exact: true }).waitFor();
    assert.equal(await page.locator(".bar, .cell-tools, button.source").count(), 0);
    await page.context().close();
  });

  await step("code is coloured and completed, and fails on its own line", async () => {
    await open(
      desk,
      'load "t.csv"\n```js\n// A comment\n\nconst n = 1;\nnope(n)\n```\n',
      "?view=script",
    );
    await desk.locator(".tok-keyword", { hasText: "const" }).waitFor();
    await desk.locator(".code-box .notice", { hasText: /^line 6,/ }).waitFor();
    await text.fill('load "t.csv"\n```sql\nselect \n```');
    await desk.locator(".cm-line").nth(2).click();
    await desk.keyboard.type("unit");
    await desk.getByRole("option", { name: /^unit price/ }).click();
    assert.match(await scriptShown(desk), /select "unit price"\n/);
    await desk.locator(".tok-keyword", { hasText: "select" }).waitFor();

    for (const [tag, keyword, rest] of [["python", "import", "math"], ["ts", "type", "A = 1"]]) {
      await text.fill(`parameter threshold = 1\n\`\`\`${tag}\n${keyword} ${rest}\n1 + \n\`\`\``);
      await desk.locator(".tok-keyword", { hasText: keyword }).waitFor();
      await desk.locator(".cm-line").nth(3).click();
      await desk.keyboard.type("thre");
      await desk.getByRole("option", { name: /^threshold/ }).click();
      assert.match(await scriptShown(desk), /1 \+ threshold\n/, tag);
    }
  });

  await step("on a phone, a code cell keeps its fence, and has keys for its signs", async () => {
    const scriptOf = (code) => `load "t.csv"\n\`\`\`js\n${code}\n\`\`\`\n`;
    const workflow = await open(phone, scriptOf("const n = 1;\nnope(n)"));
    await press(button(phone, "Run all"));
    assert.equal(await cell(phone, 2).locator(".problem code").textContent(), "line 2: nope(n)");
    await press(cell(phone, 2).locator(".source"));
    await press(phone.locator(".cm-line").nth(1));
    await phone.keyboard.press("Control+a");
    await phone.keyboard.press("Backspace");
    await phone.keyboard.press("Backspace");
    await phone.keyboard.type("input.flatM");
    await press(phone.getByRole("option", { name: "flatMap" }));
    await press(button(field(phone, "Keys"), "("));
    await phone.keyboard.type("row");
    await press(button(field(phone, "Keys"), "=>"));
    await phone.keyboard.type("row.unit");
    await press(phone.getByRole("option", { name: /^unit price/ }));
    await press(button(field(phone, "Keys"), ")"));
    await saved(workflow, scriptOf('input.flatMap(row=>row["unit price"])'));
    await assertSound(phone);
  });

  await step("an unfinished change outdates the output, and discarding it is undone", async () => {
    await open(phone);
    await retype(phone, 3, "filter (city");
    await cell(phone, 3).getByText("Outdated").waitFor();
    await press(button(phone, "Discard"));
    await shows(phone, SCRIPT.trim().split("\n"));
    await press(button(phone.locator(".toast"), "Undo"));
    await becomes(() => field(phone, "Cell text").textContent(), "filter (city");
  });

  await step(
    "an input method keeps its word through a save and a change from elsewhere",
    async () => {
      const workflow = await open(phone, "sort city\n# ", "?view=script", { runs: false });
      await press(phone.locator(".cm-line").last());
      await phone.keyboard.press("End");
      const protocol = await phone.context().newCDPSession(phone);
      const compose = (text) =>
        protocol.send("Input.imeSetComposition", {
          text,
          selectionStart: text.length,
          selectionEnd: text.length,
        });
      await compose("と");
      await saved(workflow, "sort city\n# と");
      const fetched = phone.waitForResponse(/branches\/main$/);
      await workflow.save("sortdown city\n# と");
      await fetched;
      await compose("とうきょう");
      await protocol.send("Input.insertText", { text: "東京" });
      await saved(workflow, "sortdown city\n# 東京");
      assert.equal(await scriptShown(phone), "sortdown city\n# 東京");
      await assertFitsWidth(phone);
    },
  );

  await step("a costly cell waits to be asked, outlives an edit, and is refreshed", async () => {
    const script = `load "${source.origin}/far.csv"\nsort n\n`;
    const workflow = await open(phone, script, "", { runs: false });
    await retype(phone, 2, "sortdown n");
    await press(button(phone, "Done"));
    await standing(phone, "Saved");
    await becomes(() => statuses(phone), [
      "costly, so it runs when asked",
      "waiting for cell 1",
    ]);
    await press(button(cell(phone, 1), "Run"));
    await becomes(() => source.asked.length, 1);
    await press(button(phone, "Cancel"));
    await cell(phone, 1).getByText("cancelled").waitFor();
    await press(button(cell(phone, 1), "Run"));
    await becomes(() => source.asked.length, 2);
    await retype(phone, 2, "filter n > 1");
    await press(button(phone, "Done"));
    await standing(phone, "Saved");
    await becomes(() => statuses(phone), ["running", "waiting for cell 1"]);
    gate.resolve("n\n1\n4242\n");
    await cell(phone, 2).getByText(/^4242$/).waitFor();
    assert.equal(source.asked.length, 2);
    await press(button(phone, "Refresh"));
    await cell(phone, 1).getByText("it was refreshed").waitFor();
    await becomes(() => source.asked.length, 3);
    assert.match(await workflow.script(), /far\.csv" refreshed=\d{4}-/);
  });

  await step("a parameter, a header and a value are controls that write cells", async () => {
    const workflow = await open(
      desk,
      'parameter least = 1  # kept\nload "t.csv"\nfilter `unit price` > least\n',
    );
    await field(desk, "least").fill("9");
    await standing(desk, "Saved");
    await button(desk, "Undo").dispatchEvent("click");
    await becomes(() => field(desk, "least").inputValue(), "1");
    await field(desk, "least").fill("2");
    await settled(desk);
    for (const [before, after] of [["Oslo", "Bergen"], ["3", "7"]]) {
      await cell(desk, 3).locator("td", { hasText: new RegExp(`^${before}$`) }).click();
      await field(desk, "Value").fill(after);
      await press(button(desk, "Save value"));
      await cell(desk, 4).locator("td", { hasText: after }).waitFor();
    }
    await cell(desk, 4).getByRole("button", { name: /^city/ }).click();
    await press(button(desk, "Sort down"));
    await press(button(desk, "Make this a cell"));
    await settled(desk);
    assert.match(
      await workflow.script(),
      /^parameter least = 2 # kept\n.*\n.*\nedit\n[^]*sortdown city\n$/,
    );
    const { cells } = await workflow.run();
    assert.equal(cells.length, 5);
    assert.deepEqual(await site.owner.rows(cells[4].output), [{ city: "Bergen", "unit price": 7 }]);
  });

  await step(
    "effects wait for Run all; their failures, and a frozen cell's, stay shown",
    async () => {
      const script = 'load "t.csv"\nupload prices\ndelete nothing\n```\nsort nope\n```\n';
      await open(desk, script, "", { runs: false });
      const library = () => site.owner.json("GET", "/library");
      async function run(within, name) {
        const refreshed = desk.waitForResponse(/branches\/main$/);
        await press(button(within, name));
        await refreshed;
      }
      await run(cell(desk, 4), "Run");
      assert.deepEqual(await library(), []);
      await run(desk.locator(".bar"), "Run all");
      await cell(desk, 2).getByText(/^ran in/).waitFor();
      await desk.waitForResponse(/pulse$/);
      assert.deepEqual((await statuses(desk)).slice(2), ["failed", "failed"]);
      assert.deepEqual((await library()).map(({ name }) => name), ["prices"]);
    },
  );

  await step("a template is pinned by saving, and its newer version offered", async () => {
    await site.owner.json("PUT", "/texts/top", "filter 1");
    const workflow = await open(desk, 'load "t.csv"\n', "?view=script");
    await text.fill('load "t.csv"\n[top]\n');
    await becomes(() => scriptShown(desk), 'load "t.csv"\n[top-v1]\n');
    await cell(desk, 2).getByText("Oslo", { exact: true }).waitFor();
    await site.owner.json("PUT", "/texts/top", "filter 2");
    await view(desk, "Notebook");
    await press(button(desk, "Use the newer version"));
    await cell(desk, 2).getByText("Lima", { exact: true }).waitFor();
    assert.equal(await workflow.script(), 'load "t.csv"\n[top-v2]\n');
  });

  await step("a file is dropped, and a table pasted", async () => {
    const workflow = await open(desk, "");
    await desk.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(["a;b\n1;2\n"], "dropped.csv"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    });
    await cell(desk, 1).getByText(/semicolon/).waitFor();
    await desk.evaluate(() => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", "x\ty\nleft\tright\n");
      document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    });
    await cell(desk, 2).getByText("right", { exact: true }).waitFor();
    assert.equal(await workflow.script(), 'load "dropped.csv"\nload "pasted.tsv"\n');
  });

  await step("a revision is compared, opened and restored", async () => {
    const workflow = await open(phone);
    await workflow.save(SCRIPT.replace("1-2", "1-3"));
    await workflow.run();
    await view(phone, "History");
    await phone.getByRole("button", { name: /^Changed filter/ }).waitFor();
    await assertSound(phone);
    await press(phone.getByRole("button", { name: /^Changed filter/ }));
    await phone.getByText("From 2 rows to 3 rows. 1 row added.").waitFor();
    assert.deepEqual(await phone.locator(".differences td").allTextContents(), ["Oslo", "3"]);
    await assertSound(phone);
    await phone.goBack();
    await press(phone.getByRole("button", { name: /^Added t\.csv/ }));
    await view(phone, "Cells and outputs");
    await cell(phone, 1).getByText("Kyoto", { exact: true }).waitFor();
    await press(button(phone, "Restore"));
    await saved(workflow, SCRIPT);
    assert.equal((await site.owner.json("GET", `${workflow.path}/history`)).length, 4);
    await view(phone, "Graph");
    await phone.getByRole("button", { name: /^3 filter 1-2 reads 2/ }).waitFor();
    await assertSound(phone);
  });

  await step("a branch is started and merged, with its conflict shown", async () => {
    const workflow = await open(desk, SCRIPT, "?view=history");
    await press(button(desk, "New branch"));
    await field(desk, "Name").fill("other way");
    await press(button(desk, "Start the branch"));
    await desk.getByText("on other-way").waitFor();
    await site.owner.open(workflow.id, "other-way").save('load "t.csv"\nsortdown city\nfilter 3\n');
    await workflow.save(SCRIPT.replace("1-2", "1"));
    await view(desk, "History");
    await field(desk, "Branch").selectOption("main");
    await desk.waitForURL(/branch=main/);
    await view(desk, "History");
    await press(button(desk, "Merge…"));
    await desk.getByText(/^Both changed “filter/).waitFor();
    await assertSound(desk);
    await press(button(desk, "Merge"));
    await press(button(field(desk, "In use"), "Keep this one"));
    await saved(workflow, 'load "t.csv"\nsortdown city\nfilter 1\n');
  });

  await step("among 200 cells, a key redraws one and few outputs are loaded", async () => {
    const lines = Array.from({ length: 198 }, (_, at) => `calculate n = ${at}`);
    await open(phone, `load "t.csv"\nfilter 1-2\n${lines.join("\n")}\n`);
    await cell(phone, 200).locator(".source").scrollIntoViewIfNeeded();
    await press(cell(phone, 200).locator(".source"));
    await field(phone, "Expression").waitFor();
    await phone.evaluate(() => {
      globalThis.touched = new Set();
      const note = ({ target }) => {
        const element = target instanceof Element ? target : target.parentElement;
        if (element?.closest(".notebook-cell") && !element.closest(".output")) {
          touched.add(element.closest(".notebook-cell").ariaLabel);
        }
      };
      new MutationObserver((all) => all.forEach(note))
        .observe(document.body, { subtree: true, childList: true, characterData: true });
    });
    await field(phone, "Expression").fill("424242");
    await cell(phone, 200).locator("td", { hasText: /^424,242$/ }).first().waitFor();
    assert.deepEqual(await phone.evaluate(() => [...touched]), ["Cell 200"]);
    assert.ok(await phone.locator("table").count() < 30);
  });

  await step("a workflow opens offline, and what is typed then is sent later", async () => {
    const page = await browser.page({ ...PHONE, storageState, serviceWorkers: "allow" });
    const workflow = await open(page);
    await page.waitForFunction(() => navigator.serviceWorker.controller !== null);
    await page.reload();
    await cell(page, 1).getByText("Kyoto", { exact: true }).waitFor();
    await page.context().setOffline(true);
    await page.reload();
    await standing(page, "Offline");
    // Chromium's pretence of being offline ends for a page that is being left.
    site.unavailable.add(`/api/v1${workflow.path}/draft`);
    await retype(page, 3, "filter 3");
    await page.reload();
    await standing(page, "Offline: kept on this device");
    assert.equal(await workflow.script(), SCRIPT);
    site.unavailable.clear();
    await page.context().setOffline(false);
    await saved(workflow, SCRIPT.replace("1-2", "3"));
    await settled(page);
    await cell(page, 3).getByText("Oslo", { exact: true }).waitFor();
    await page.context().close();
  });

  gate.resolve("");
  assert.deepEqual([...phone.faults, ...desk.faults], []);
});
