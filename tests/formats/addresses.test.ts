/** Every connection here is to a server of this file's own, on the loopback interface. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { chmodSync, statSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { guardedFetch } from "../../functions/network/guarded-fetch.ts";
import { isPrivateAddress, mayReach } from "../../functions/network/policy.ts";
import { SOCKETS } from "../../functions/network/socket-transport.ts";
import { cliOn } from "../support/cli.ts";
import { folderWith } from "../support/folders.ts";
import { openSite } from "../support/site.ts";
import { fixture } from "./loading.ts";

async function serve(routes) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const route = routes[request.url.split("?")[0]];
    return route ? route(response, requests.length) : response.writeHead(404).end();
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  return {
    requests,
    port,
    host: `127.0.0.1:${port}`,
    at: (path) => `http://127.0.0.1:${port}${path}`,
    [Symbol.asyncDispose]() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

const gives = (body, headers = {}) => (response) => response.writeHead(200, headers).end(body);
const leadsTo = (Location) => (response) => response.writeHead(302, { Location }).end();

async function siteWith(variables) {
  const site = await openSite({ variables });
  async function load(address, rest = "") {
    const [cell] = (await (await site.owner.workflow(`load "${address}" ${rest}`)).run()).cells;
    return cell.error ?? site.owner.rows(cell.output);
  }
  return { ...site, load };
}

Deno.test("an address is private unless it is an ordinary one of the public internet", () => {
  const hidden = `0.0.0.0 10.1.2.3 100.64.0.1 127.9.9.9 169.254.1.1 172.16.0.1 172.31.255.255
    192.0.0.8 192.168.1.1 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 fe80::1 fd00::1 fec0::1
    ff02::1 ::ffff:10.0.0.1 ::ffff:7f00:1 ::7f00:1 64:ff9b::a00:1 2002:a00:1:: nonsense`;
  const open = "1.1.1.1 172.32.0.1 100.128.0.1 2606:4700::1 ::ffff:101:101 64:ff9b::101:101";
  assert.deepEqual(hidden.split(/\s+/).filter((address) => !isPrivateAddress(address)), []);
  assert.deepEqual(open.split(" ").filter(isPrivateAddress), []);
});

Deno.test("a host is judged by all that it resolves to, however it is spelt", () => {
  const may = (host, addresses = [], ...allowed) =>
    mayReach(new URL(`http://${host}/`), addresses, { allowed });
  for (
    const host of [
      "2130706433",
      "0x7f.1",
      "127.1",
      "[::1]",
      "localhost.",
      "a.localhost",
      "db",
      "a.internal",
    ]
  ) {
    assert.equal(may(host), false, host);
  }
  assert.equal(may("example.org"), true);
  assert.equal(may("example.org", ["1.1.1.1"]), true);
  assert.equal(may("example.org", ["1.1.1.1", "10.0.0.1"]), false);
  assert.equal(may("example.org", ["10.0.0.1"], "10.0.0.0/8"), true);
  assert.equal(
    may("example.org", ["10.0.0.1"], "10.0.0.2", "10.1.0.0/16", "fd00::/8", "org"),
    false,
  );
  assert.equal(may("example.org", ["10.0.0.1"], "example.org"), true);
  assert.equal(may("10.0.0.1:81", [], "10.0.0.1:80"), false);
  assert.equal(may("10.0.0.1", [], "10.0.0.1:80"), true);
  assert.equal(may("[::1]", [], "all"), true);
});

Deno.test("a private address is refused by default, by number or by name, before any request", async () => {
  await using server = await serve({ "/a.csv": gives("a\n1\n") });
  using site = await siteWith({});
  for (const host of [server.host, `localhost:${server.port}`]) {
    assert.match(await site.load(`http://${host}/a.csv`), /private network.*CAIRN_FETCH_ALLOW=/);
  }
  assert.equal(server.requests.length, 0);
});

Deno.test("a name is resolved once, and the connection goes to the address that was checked", async () => {
  await using server = await serve({ "/": gives("x") });
  const asked = [];
  const resolve = (name) => Promise.resolve(asked.push(name) && ["127.0.0.1"]);
  const fetchWith = (...allowed) =>
    guardedFetch(`http://data.invalid:${server.port}/`, {
      policy: { allowed, mostBytes: 10, mostSeconds: 60 },
      transport: { ...SOCKETS, resolve },
    }, async ({ body }) => String(Buffer.concat(await Array.fromAsync(body))));
  await assert.rejects(fetchWith(), /private network/);
  assert.equal(await fetchWith("127.0.0.0/8"), "x");
  assert.deepEqual(asked, ["data.invalid", "data.invalid"]);
  assert.deepEqual(server.requests.map(({ headers }) => headers.host), [
    `data.invalid:${server.port}`,
  ]);
});

Deno.test("redirects are followed, but not for ever, nor to what is not allowed", async () => {
  await using other = await serve({ "/a.csv": gives("secret\n1\n") });
  await using server = await serve({
    "/a.csv": gives("a\n1\n"),
    "/moved": leadsTo("a.csv"),
    "/loop": leadsTo("/loop"),
    "/away": leadsTo(other.at("/a.csv")),
    "/scheme": leadsTo("data:text/csv,a"),
  });
  using site = await siteWith({ CAIRN_FETCH_ALLOW: server.host });
  assert.deepEqual(await site.load(server.at("/moved")), [{ a: 1 }]);
  assert.match(await site.load(server.at("/loop")), /more than 10 times/);
  assert.match(
    await site.load(server.at("/away")),
    /redirects to 127.0.0.1:\d+, which is on a private/,
  );
  assert.match(await site.load(server.at("/scheme")), /not an http or https address/);
  assert.equal(other.requests.length, 0);
});

Deno.test("a login goes to its own host alone, and into no table", async () => {
  await using other = await serve({ "/b.txt": gives("Some words.") });
  await using server = await serve({ "/a": leadsTo(other.at("/b.txt")) });
  using site = await siteWith({ CAIRN_FETCH_ALLOW: `${server.host}, ${other.host}` });
  const [row] = await site.load(`http://me:p%40ss@${server.host}/a?key=1`);
  assert.equal(row.source_id, server.at("/a"));
  assert.equal(server.requests[0].headers.authorization, `Basic ${btoa("me:p@ss")}`);
  assert.equal(other.requests[0].headers.authorization, undefined);
});

Deno.test("an answer is read by its bytes, its name and its headers", async () => {
  const many = `n\n${Array.from({ length: 50_000 }, (_, n) => n).join("\n")}`;
  await using server = await serve({
    "/book": gives(fixture("report.xlsx")),
    "/packed": gives(gzipSync(many), { "Content-Encoding": "gzip" }),
    "/list": gives("[1, 2]", { "Content-Type": "application/json" }),
    "/polish": gives(Uint8Array.of(0x61, 0x0a, 0xb3), {
      "Content-Type": "text/csv; charset=ISO-8859-2",
    }),
    "/words": gives("name\nAda\n", {
      "Content-Type": "text/plain",
      "Content-Disposition": 'attachment; filename="a.csv"',
    }),
  });
  using site = await siteWith({ CAIRN_FETCH_ALLOW: server.host });
  assert.deepEqual(await site.load(server.at("/book"), "sheet=Secret"), [{ key: 1 }]);
  assert.deepEqual((await site.load(server.at("/packed"))).at(-1), { n: 49_999 });
  assert.deepEqual(await site.load(server.at("/list")), [{ value: 1 }, { value: 2 }]);
  assert.deepEqual(await site.load(server.at("/polish")), [{ a: "ł" }]);
  assert.deepEqual(await site.load(server.at("/words")), [{ name: "Ada" }]);
});

Deno.test("an answer that is too large, too slow, broken off or an error fails the cell", async () => {
  const large = "1\n".repeat(1 << 20);
  await using server = await serve({
    "/stated": (response) => response.writeHead(200, { "Content-Length": 2 ** 30 }).write("a"),
    "/unstated": (response) => response.write(large),
    "/packed": gives(gzipSync(large), { "Content-Encoding": "gzip" }),
    "/broken": (response) =>
      response.writeHead(200, { "Content-Length": 99 }).write("a\n1\n", () => response.destroy()),
    "/silent": () => {},
    "/stalled": (response) => response.write("a\n"),
  });
  using site = await siteWith({ CAIRN_FETCH_ALLOW: server.host, CAIRN_FETCH_MB: "1" });
  for (const path of ["/stated", "/unstated", "/packed"]) {
    assert.match(await site.load(server.at(path)), /more than 1 MB/, path);
  }
  assert.match(await site.load(server.at("/broken")), /the connection broke/);
  assert.match(await site.load(server.at("/absent")), /status 404/);
  using hasty = await siteWith({ CAIRN_FETCH_ALLOW: server.host, CAIRN_FETCH_SECONDS: "0.3" });
  for (const path of ["/silent", "/stalled"]) {
    assert.match(await hasty.load(server.at(path)), /took over 0.3 seconds/, path);
  }
});

Deno.test("a fetched file counts in the quota, and one that would pass it is refused", async () => {
  // Its table is far smaller than it is.
  const padded = (value) => `a\n${value}${" ".repeat(600_000)}\n`;
  await using server = await serve({
    "/one": gives(padded(1)),
    "/stated": gives(padded(2), { "Content-Length": padded(2).length }),
    "/unstated": (response) => response.write(padded(3)),
  });
  using site = await siteWith({ CAIRN_FETCH_ALLOW: server.host, CAIRN_QUOTA_MB: "1" });
  const ann = await site.user("ann");
  const errorOf = async (path) =>
    (await (await ann.workflow(`load "${server.at(path)}"`)).run()).cells[0].error;
  assert.equal(await errorOf("/one"), null);
  assert.match(await errorOf("/stated"), /storage quota/);
  assert.match(await errorOf("/unstated"), /storage quota/);
});

Deno.test("an address is fetched once, until cairn refresh stamps its cell", async () => {
  await using server = await serve({
    "/n.csv": (response, count) => response.end(`n\n${count}\n`),
  });
  const script = `load "a.csv" "${server.at("/n.csv")}"  # live\nselect n\n`;
  using folder = folderWith({ "w.cairn": script, "a.csv": "n\n0\n" });
  const { call, ok } = cliOn(folder.at("data"), { CAIRN_FETCH_ALLOW: server.host });
  const file = folder.at("link.cairn");
  symlinkSync(folder.at("w.cairn"), file);
  chmodSync(file, 0o600);
  const output = () => ok("run", file, "--format", "csv");
  assert.equal(await output(), "n\n0\n1\n");
  assert.equal(await output(), "n\n0\n1\n");
  assert.match((await call("refresh", file, "--line", "2")).stderr, /no pinned cell on line 2/);
  for (const count of [2, 3]) {
    assert.match((await call("refresh", file)).stderr, /Refreshed 1 pinned cell/);
    assert.notEqual(folder.read("w.cairn"), script);
    assert.equal(folder.read("w.cairn").replace(/ refreshed=20\S+Z/, ""), script);
    assert.equal(await output(), `n\n0\n${count}\n`);
  }
  assert.equal(server.requests.length, 3);
  assert.equal(statSync(file).mode & 0o777, 0o600);
});
