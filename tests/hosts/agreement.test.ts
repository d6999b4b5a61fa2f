/**
 * The same action gives the same hashes on every host, and in every release: `golden/` has a
 * file for each probe. A hash there may change only with a command's version. To add the
 * hashes of a new probe, run this test with CAIRN_NEW_GOLDEN=1; it never overwrites any.
 */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { assertFetchesAndExports, FETCHING_LOOPBACK } from "../formats/on-host.ts";
import { assertCallsAndScrapes } from "../models/on-host.ts";
import { caseNamed } from "../support/cases.ts";
import { serveModel } from "../support/model-server.ts";
import { HOSTS } from "../support/processes.ts";
import { assertRowsClose } from "../support/scripts.ts";

const PROBES = new URL("probes/", import.meta.url);

/** By name: `{script, files}`, maybe with the `rows` that it must give; or "case" for one of `cases/`. */
const probes = await Promise.all(
  readdirSync(PROBES).filter((file) => file.endsWith(".ts")).sort().map(async (file) => {
    const { default: found } = await import(new URL(file, PROBES).href);
    return Object.entries(found).map(([name, probe]) => ({
      name,
      ...probe === "case" ? caseNamed(name) : probe,
    }));
  }),
);

function assertGolden(name, hashes) {
  const path = new URL(`golden/${name}.json`, import.meta.url);
  if (process.env.CAIRN_NEW_GOLDEN && !existsSync(path)) {
    writeFileSync(path, `${JSON.stringify(hashes, null, 2)}\n`);
  }
  assert.deepEqual(hashes, JSON.parse(readFileSync(path, "utf8")));
}

for (const [host, start] of Object.entries(HOSTS)) {
  Deno.test(`on ${host}`, async (test) => {
    await using model = serveModel();
    await using server = await start({
      ...FETCHING_LOOPBACK,
      ...model.variables,
      CAIRN_EMBEDDING_MODEL: "lexical",
    });
    const owner = await server.signIn();

    for (const { name, script, files, rows } of probes.flat()) {
      await test.step(`${name} gives the known rows, keys and outputs`, async () => {
        const { cells } = await (await owner.workflow(script, files)).run();
        assert.deepEqual(cells.flatMap((cell) => cell.error ?? []), []);
        if (rows !== undefined) {
          assertRowsClose(await owner.rows(cells.at(-1).output), rows, name);
        }
        assertGolden(name, cells.map(({ command, key, output }) => ({ command, key, output })));
      });
    }

    await test.step("it fetches an address, and reads back its exports", () =>
      assertFetchesAndExports(owner));

    await test.step("it calls a model's endpoint, and scrapes a site", () =>
      assertCallsAndScrapes(owner, model));

    await test.step("a file of several parts is streamed in, and out whole or by range", async () => {
      const bytes = new Uint8Array(11_000_003).map((_, index) =>
        (index * 31 + (index >> 13)) & 255
      );
      const { hash } = await (await owner.workflow()).upload(
        "large.bin",
        ReadableStream.from([bytes]),
      );
      const sha256 = (data) => createHash("sha256").update(data).digest("hex");
      assert.equal(hash, sha256(bytes));
      assert.equal(sha256(await (await owner.send("GET", `/objects/${hash}`)).bytes()), hash);
      const part = await owner.send("GET", `/objects/${hash}`, undefined, {
        Range: "bytes=5242870-5242889",
      });
      assert.equal(part.status, 206);
      assert.deepEqual(await part.bytes(), bytes.slice(5242870, 5242890));
    });

    await test.step("a run streams its events, and a share opens without an account", async () => {
      const workflow = await owner.workflow('load "a.csv"\nchart', { "a.csv": `a,b\n${host},1\n` });
      const events = await Array.fromAsync(await workflow.events());
      assert.deepEqual(events.map(({ type }) => type).filter((type) => type !== "progress"), [
        "start",
        "running",
        "ended",
        "running",
        "ended",
        "report",
      ]);
      const { id, url } = await workflow.share({ visibility: "link" });
      const { output } = events.at(-1).cells[0];
      assert.deepEqual(await owner.as().rows(output, `?share=${id}`), [{ a: host, b: 1 }]);
      assert.equal(await owner.as().status("GET", `/tables/${output}`), 404);
      const chart = `/charts/${events.at(-1).cells[1].output}?share=${id}`;
      const drawing = await (await owner.as().send("GET", chart)).text();
      assert.ok(drawing.includes(`aria-label="a: ${host}; b: 1"`), drawing);
      const page = await fetch(url);
      assert.match(page.headers.get("Content-Security-Policy"), /script-src 'self';/);
      const script = /src="(\/assets\/main[^"]+)"/.exec(await page.text())[1];
      assert.match(await (await fetch(server.origin + script)).text(), /import/);
    });

    await test.step("a public object states its length each time, until it is revoked", async () => {
      const text = `public\n${host}\n`;
      const workflow = await owner.workflow('load "p.csv"');
      const { hash } = await workflow.upload("p.csv", text);
      await workflow.run();
      const { id } = await workflow.share({ visibility: "public" });
      for (const method of ["GET", "GET", "HEAD"]) {
        const response = await owner.as().send(method, `/objects/${hash}`, undefined, {
          "Accept-Encoding": "identity",
        });
        assert.equal(response.headers.get("Content-Length"), String(text.length));
        assert.equal(await response.text(), method === "GET" ? text : "");
      }
      await owner.send("DELETE", `/workflows/${workflow.id}/shares/${id}`);
      assert.equal(await owner.as().status("GET", `/objects/${hash}`), 404);
    });

    await test.step("the link that it printed signs the owner in, once", async () => {
      const [, link] = await server.printed(/Sign in.*(http\S+)/);
      const cookieFrom = async () => {
        const response = await fetch(link, { redirect: "manual" });
        await response.body?.cancel();
        return response.headers.getSetCookie()[0]?.split(";")[0];
      };
      const me = await owner.as().json("GET", "/me", undefined, { Cookie: await cookieFrom() });
      assert.equal(me.name, "Owner");
      assert.equal(await cookieFrom(), undefined);
    });
  });
}
