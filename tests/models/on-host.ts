import assert from "node:assert/strict";
import { apiError, csvOf, runAs } from "../support/model-server.ts";
import { serve } from "../support/served.ts";

/** A host that was started with `model.variables` calls it through the client, and scrapes. */
export async function assertCallsAndScrapes(owner, model) {
  model.intercept = () =>
    model.calls.length === 1
      ? apiError(429, "Slow down", { headers: { "Retry-After": "0" } })
      : undefined;
  model.reply = () => [{ quote: "rain kame" }];
  model.vector = (text) => text === "rain came" ? [3, 4] : [0, 1];
  const script = "prompt Quote\nmagnetise column=quote model=mine weather";
  const { rows: [row] } = await runAs(owner, script, csvOf("text", "Then rain came"));
  assert.deepEqual([row.quote, row.quote_start, row.magnet_similarity], ["rain came", 5, 0.8]);

  await using web = serve(({ url }) =>
    url.endsWith("/")
      ? new Response(null, { status: 302, headers: { Location: "/home" } })
      : new Response(
        url.endsWith("robots.txt")
          ? "User-agent: *\nDisallow: /no"
          : '<a href="no">Caf&eacute;</a><a href="yes"></a>',
        { headers: { "Content-Type": "text/html" } },
      )
  );
  const scraped = await runAs(owner, `scrape ${web.origin} depth=1`);
  assert.deepEqual(scraped.column("text"), ["Café", "Café"]);
  assert.deepEqual(web.asked, ["/robots.txt", "/", "/home", "/yes"]);
}
