/** One pipeline in Cairn and its peers: cold, and after an edit of its last cell. */
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { contest } from "./contest.ts";
import { megabytes, milliseconds, printTable, ratio } from "./figures.ts";
import { beside, scratchFolder, writeFlights } from "./flights.ts";

const ROUNDS = 15;
const CONTENDERS = ["Cairn", "DuckDB", "Arquero"] as const;

using folder = scratchFolder();
await writeFlights(folder.path);
copyFileSync(beside("flights.cairn"), join(folder.path, "flights.cairn"));
const standings = contest(CONTENDERS, folder.path, ROUNDS);
const [cairn, duckDb] = standings;

printTable(`load → filter → calculate → join → sort → group, median of ${ROUNDS} cold runs`, [
  ["A million flights", "Time", "Range", "Cairn's time ÷ this", "Peak memory", "Start-up"],
  ...standings.map(({ ms, range, peakBytes, startupMs }, index) => [
    CONTENDERS[index],
    milliseconds(ms),
    range,
    ratio(cairn.ms, ms),
    megabytes(peakBytes),
    milliseconds(startupMs),
  ]),
]);
console.log(
  `After an edit of the last cell: ${milliseconds(cairn.editedMs)}, ` +
    `${ratio(cairn.editedMs, duckDb.ms)} DuckDB's cold time.\n`,
);
