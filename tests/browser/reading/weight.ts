import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { button, cellOf, WEATHER } from "../../support/reading.ts";

const FIRST_SCREEN = `# Weather
> A table, its *groups* and a chart.
load "weather.csv"
group by weather :: sort wind
chart type=point x=wind y=temp_max`;

const BELOW = Array.from({ length: 40 }, (_, at) => `filter 1-${60 - at}`);

export async function suite({ step, site, open }) {
  const prose = "> Words.\n\n".repeat(160);
  const url = await site.shared([FIRST_SCREEN, prose, ...BELOW].join("\n"), WEATHER);
  const tall = { viewport: { width: 1280, height: 1500 } };

  await step("of 200 cells, the first screen takes three rounds of requests", async () => {
    const html = await (await fetch(url)).text();
    const named = [...html.matchAll(/(?:href|src)="([^"]+)"/g)].map(([, path]) => path)
      .filter((path) => !path.endsWith(".svg"));
    // The table; the groups' names, sizes and rows; the chart.
    const OUTPUTS = 5;
    // Nothing in a round is answered until all of it has been asked. If one request waited for
    // another of its round, the page would never load.
    const rounds = [1, named.length, OUTPUTS].map((size) => ({
      size,
      paths: [],
      ...Promise.withResolvers(),
    }));
    const extra = [];
    const page = await open(undefined, tall);
    await page.route(({ pathname }) => !pathname.endsWith(".svg"), async (route) => {
      const round = rounds.find(({ size, paths }) => paths.length < size);
      (round?.paths ?? extra).push(new URL(route.request().url()).pathname);
      if (round?.paths.length === round?.size) {
        round?.resolve();
      }
      await round?.promise;
      await route.continue();
    });
    await page.goto(url);
    await page.getByRole("tabpanel").locator("table").waitFor();
    await page.locator(".drawn svg").waitFor();
    await page.locator("table").nth(1).waitFor();
    assert.deepEqual(rounds[1].paths.toSorted(), named.toSorted());
    assert.deepEqual(extra, []);

    await (await cellOf(page, 43)).getByText("21 rows").waitFor();
    assert.ok(extra.length > 0 && extra.length < 10, `${extra.length} more for the last screen`);
  });

  await step("it loads at most 50 KB of gzipped script, and Vega only when asked", async () => {
    const before = site.asked.length;
    const page = await open(url, { ...tall, serviceWorkers: "allow" });
    async function scriptBytes() {
      const paths = new Set(site.asked.slice(before).filter((path) => path.endsWith(".js")));
      const sizes = [...paths].map(async (path) =>
        gzipSync(await (await fetch(site.origin + path)).bytes()).length
      );
      return (await Promise.all(sizes)).reduce((sum, size) => sum + size);
    }
    await page.locator(".drawn svg").waitFor();
    await page.locator("table").nth(1).waitFor();
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    const bytes = await scriptBytes();
    console.log(`The shared page loads ${bytes} bytes of gzipped script.`);
    assert.ok(bytes > 20_000 && bytes <= 50_000, `${bytes} bytes`);

    await button(page, "Explore").click();
    const picture = () => page.locator(".live canvas").evaluate((canvas) => canvas.toDataURL());
    await button(page, "Zoom in").waitFor();
    const whole = await picture();
    await button(page, "Zoom in").click();
    await page.waitForFunction(
      (whole) => document.querySelector(".live canvas").toDataURL() !== whole,
      whole,
    );
    assert.ok(await scriptBytes() > 200_000);
  });
}
