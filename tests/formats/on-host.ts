import assert from "node:assert/strict";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { OUTPUT_FORMATS } from "../../functions/formats/write.ts";

/** What a host must be started with for `assertFetchesAndExports`. */
export const FETCHING_LOOPBACK = { CAIRN_FETCH_ALLOW: "127.0.0.1" };

/** A host fetches a table through a redirect, and reads back each of its own exports of it. */
export async function assertFetchesAndExports(owner) {
  const rows = Array.from({ length: 3000 }, (_, n) => `${n},${n}.5,é${n},2024-03-25`);
  const server = createServer((request, response) =>
    request.url === "/"
      ? response.writeHead(302, { Location: "/t.csv" }).end()
      : response.writeHead(200, { "Content-Encoding": "gzip" })
        .end(gzipSync(`n,x,word,day\n${rows.join("\n")}`))
  );
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  try {
    const workflow = await owner.workflow(`load "http://127.0.0.1:${server.address().port}/"`);
    const [{ output, error }] = (await workflow.run()).cells;
    assert.equal(error, null);
    assert.deepEqual(await owner.rows(output, "?offset=2999"), [
      { n: 2999, x: 2999.5, word: "é2999", day: "2024-03-25" },
    ]);
    for (const format of OUTPUT_FORMATS) {
      const response = await owner.send("GET", `/tables/${output}?format=${format}`);
      await workflow.upload(`t.${format}`, await response.bytes());
    }
    await workflow.save(OUTPUT_FORMATS.map((format) => `load "t.${format}"`).join("\n"));
    const { cells } = await workflow.run();
    assert.deepEqual(
      cells.map((cell) => cell.error ?? cell.output),
      OUTPUT_FORMATS.map(() => output),
    );
  } finally {
    server.closeAllConnections();
    await new Promise((resolve) => server.close(resolve));
  }
}
