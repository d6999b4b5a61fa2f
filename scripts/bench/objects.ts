/** Requests a second for a public object, beside bare Hono with the same bytes. */
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import process from "node:process";
import { median, printTable, ratio } from "./figures.ts";
import { beside, scratchFolder } from "./flights.ts";
import { clientOf, start, startServer } from "./hosts.ts";

const CONNECTIONS = 50;
const ROUNDS = 5;
const ROUND_MS = 1_500;

/** Asks again as soon as it is answered, and checks every answer. Gives their count. */
function hammer({ host, hostname, port, pathname }: URL, body: Buffer): Promise<number> {
  const request = `GET ${pathname} HTTP/1.1\r\nHost: ${host}\r\n\r\n`;
  const deadline = performance.now() + ROUND_MS;
  const socket = connect(Number(port), hostname, () => socket.write(request));
  let received: Buffer | undefined;
  let count = 0;
  return new Promise((resolve, reject) => {
    socket.on("error", reject).on("data", (piece: Buffer) => {
      received = received ? Buffer.concat([received, piece]) : piece;
      const start = received.indexOf("\r\n\r\n") + 4;
      if (start < 4 || (received.length < start + body.length && received[9] === 0x32)) {
        return;
      }
      if (!body.equals(received.subarray(start))) {
        socket.destroy(new Error(`Another answer came: ${received.subarray(0, 300)}`));
      } else if (performance.now() < deadline) {
        count++;
        received = undefined;
        socket.write(request);
      } else {
        socket.destroy();
        resolve(count);
      }
    });
  });
}

async function rateOf(url: string, body: Buffer): Promise<number> {
  const lines = Array.from({ length: CONNECTIONS }, () => hammer(new URL(url), body));
  return 1000 * (await Promise.all(lines)).reduce((sum, count) => sum + count) / ROUND_MS;
}

using folder = scratchFolder();
await using host = await startServer();
const cairn = await clientOf(host);
const rows: string[][] = [];
for (const kilobytes of [1, 16, 256]) {
  const body = Buffer.from("n\n" + "1\n".repeat(kilobytes * 512 - 1));
  const branch = await cairn.create("Public", 'load "t.csv"');
  const path = `/api/v1/objects/${(await branch.upload("t.csv", body)).hash}`;
  await branch.run();
  await branch.share("public");
  const file = join(folder.path, "object");
  writeFileSync(file, body);
  const bare = start([process.execPath, "run", "-A", beside("bare-hono.ts"), file]);
  try {
    const [origin] = await bare.printed(/http:\/\/[\d.:]+(?=\/)/);
    const rates: number[][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      rates[0].push(await rateOf(host.origin + path, body));
      rates[1].push(await rateOf(origin + path, body));
    }
    const [own, peer] = rates.map(median);
    rows.push([`${kilobytes} KB`, own.toFixed(0), peer.toFixed(0), ratio(own, peer)]);
  } finally {
    await bare.stop();
  }
}
printTable(`A public object over ${CONNECTIONS} connections, median of ${ROUNDS} rounds`, [
  ["Requests a second", "Cairn", "Bare Hono", "Ratio"],
  ...rows,
]);
