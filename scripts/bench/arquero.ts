/** Arquero, in memory. Its filter and sort are views, and nothing makes it materialise them. */
import { join } from "node:path";
import { desc, loadCSV, op } from "arquero";
import { DATA, measure } from "./contender.ts";

await measure(async () => {
  const airports = (await loadCSV(join(DATA, "airports.csv"), { parse: { iata: String } }))
    .select({ iata: "origin" }, "state");
  const rows = (await loadCSV(join(DATA, "flights.csv")))
    .filter("d.distance > 300")
    .derive({ pace: "d.delay / d.distance" })
    .join_left(airports, "origin")
    .orderby(desc("delay"))
    .groupby("state")
    .rollup({ flights: op.count(), delay: op.mean("delay"), pace: op.mean("pace") })
    .objects();
  return JSON.parse(JSON.stringify(rows));
});
