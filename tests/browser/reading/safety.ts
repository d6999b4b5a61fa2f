/** Another user's words stay words. Every address in them is on one of this test's own servers. */
import assert from "node:assert/strict";
import { button, cellOf, choose, downloaded } from "../../support/reading.ts";

const MARKUP = "<img src=/beacon onerror=alert(1)></title></text><script>alert(2)</script>";

export async function suite({ step, site, elsewhere, open }) {
  const far = `${elsewhere.origin}/beacon`;
  const fileName = "<img src=beacon onerror=alert(3)>.html";
  const html = `<script>fetch("${far}")</script><img src="${far}"><img src="/beacon">` +
    `<link rel="stylesheet" href="${far}"><meta http-equiv="refresh" content="0;url=${far}">` +
    `<p style="background: url(${far})">inside <a href="${far}">away</a></p>` +
    `<iframe src="/beacon"></iframe>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="alert(4)">` +
    `<image href="${far}"/></svg>`;
  const x = { field: "n", type: "quantitative" };
  const spec = {
    description: `"${MARKUP}`,
    title: MARKUP,
    usermeta: { embedOptions: { loader: { baseURL: far } } },
    background: "url(/beacon)",
    params: [{ name: "p", value: 1, bind: { input: "image", src: "/beacon", element: "h1" } }],
    layer: [
      {
        mark: { type: "point", size: 9000, fill: "url(/beacon#a)", cursor: "url(/beacon), auto" },
        encoding: { x, href: { value: "javascript:alert(5)" }, tooltip: { value: MARKUP } },
      },
      { mark: { type: "image", width: 9, height: 9 }, encoding: { x, url: { value: "/beacon" } } },
      { mark: { type: "text", text: MARKUP, stroke: "\\75rl(/beacon)" } },
    ],
  };
  const fetching = { layer: [{ data: { url: far }, mark: "point", encoding: { x } }] };
  const shows = (...calls) => `\`\`\`js\n${calls.join(";\n")};\n\`\`\``;
  const call = (name, ...args) => `show.${name}(${args.map((arg) => JSON.stringify(arg))})`;
  const script = [
    `# ${MARKUP}`,
    `> ${MARKUP} [link](javascript:alert(6)) [odd](java&#115;cript:alert(7)) ![shot](${far})`,
    'load "t.csv"',
    "chart",
    shows(call("chart", spec, [{ n: 1 }])),
    shows(call("html", html), call("image", svg), call("markdown", html)),
    shows(call("chart", fetching, [{ n: 1 }])),
    `${"> ".repeat(5000)}deep`,
  ].join("\n");
  const table = `${MARKUP},"a'].b[""\\"\n${MARKUP},1\n`;
  const workflow = await site.owner.workflow(script, { "t.csv": table, [fileName]: html, svg });
  await site.owner.json("PATCH", `/workflows/${workflow.id}`, { title: `"${MARKUP}` });
  const { id } = await workflow.share({ visibility: "link" });
  const asked = elsewhere.asked.length;
  const page = await open(`${site.origin}/view?share=${id}`);
  page.on("dialog", (dialog) => page.faults.push(`alert(${dialog.message()})`) && dialog.dismiss());

  await step("titles, Markdown, column names, values and file names are text", async () => {
    await page.getByRole("heading", { name: MARKUP }).waitFor();
    assert.equal(await page.title(), `"${MARKUP} · Cairn`);
    await page.getByRole("cell", { name: MARKUP }).click();
    await button(page, "Rows with this value").click();
    await page.getByRole("button", { name: "Remove:" }).waitFor();
    await (await cellOf(page, 2)).locator('[aria-roledescription="bar"]').waitFor();
    await choose(page, "Options", "Download the workflow");
    const file = await downloaded(page, () => page.getByRole("link", { name: fileName }).click());
    assert.equal(String(file.bytes), html);
    await page.keyboard.press("Escape");
    await page.getByText("deep").waitFor();
    assert.equal(await page.locator('body script, [onerror], [href*="script:" i]').count(), 0);
  });

  await step("a chart's spec neither links nor loads, drawn or live", async () => {
    const chart = await cellOf(page, 3);
    await chart.locator("svg text", { hasText: "<img" }).first().waitFor();
    assert.doesNotMatch(
      await chart.locator(".drawn").innerHTML(),
      /<(?:a|image|script)\b|href=|rl\(\/|style=/,
    );
    await button(chart, "Explore").click();
    await chart.locator(".drawn").waitFor({ state: "detached" });
    const canvas = chart.locator("canvas");
    const { width, height } = await canvas.boundingBox();
    await canvas.click({ position: { x: width - 30, y: height / 2 - 25 } });
    assert.equal(await chart.getByRole("tooltip").textContent(), MARKUP);
    assert.equal(await page.locator("input").count(), 0);
    assert.equal(
      await page.evaluate(() => "vega" in globalThis || "VEGA_DEBUG" in globalThis),
      false,
    );
    await (await cellOf(page, 5)).locator(".drawn, .notice").waitFor();
  });

  await step("HTML is shown in a frame that can do nothing, and SVG as an image", async () => {
    const cell = await cellOf(page, 4);
    assert.equal(await cell.locator("iframe").getAttribute("sandbox"), "");
    await cell.frameLocator("iframe").getByText("away").click();
    await cell.frameLocator("iframe").getByText("inside").waitFor();
    assert.match(await cell.locator("img").getAttribute("src"), /^data:image\/svg\+xml/);
    // The frame's own policy refusing its images is the one complaint that is expected.
    const others = page.faults.filter((fault) => !/image.*beacon/.test(fault));
    page.faults.splice(0, Infinity, ...others);
  });

  await step("an uploaded page or drawing is never served as one", async () => {
    for (const content of [html, svg]) {
      const { hash } = await workflow.upload("again", content);
      const response = await fetch(`${site.origin}/api/v1/objects/${hash}?share=${id}`);
      assert.equal(await response.text(), content);
      assert.equal(response.headers.get("Content-Type"), "application/octet-stream");
      assert.equal(response.headers.get("X-Content-Type-Options"), "nosniff");
      assert.match(response.headers.get("Content-Security-Policy"), /sandbox/);
    }
  });

  await step("the policy allows no evaluation, and nothing was loaded", async () => {
    const response = await fetch(page.url());
    await response.body.cancel();
    const policy = response.headers.get("Content-Security-Policy");
    assert.match(policy, /^default-src 'none'; script-src 'self';/);
    assert.doesNotMatch(policy, /unsafe-eval/);
    assert.deepEqual(elsewhere.asked.slice(asked), []);
    assert.deepEqual(site.asked.filter((path) => path.includes("beacon")), []);
  });
}
