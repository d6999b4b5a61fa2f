/** Every connection here is to a server of this file's own, on the loopback interface. */
import assert from "node:assert/strict";
import { isOnSite } from "../../functions/commands/models/crawl.ts";
import { readHtml, textOfPage } from "../../functions/commands/models/web-page.ts";
import { runAs } from "../support/model-server.ts";
import { serve } from "../support/served.ts";
import { openSite } from "../support/site.ts";

const html = (body) => () => new Response(body, { headers: { "Content-Type": "text/html" } });
const page = (text, ...links) =>
  html(`<p>${text}</p>${links.map((to) => `<a href="${to}"></a>`).join("")}`);
const leadsTo = (Location) => () => new Response(null, { status: 302, headers: { Location } });
const status = (status) => () => new Response(null, { status });

Deno.test("scrape", async (test) => {
  let routes = {};
  await using web = serve((request) => (routes[new URL(request.url).pathname] ?? status(404))());
  await using other = serve(page("Elsewhere"));
  using site = await openSite({ variables: { CAIRN_FETCH_ALLOW: new URL(web.origin).host } });
  let stamp = 0;
  function scrape(options, pages) {
    routes = pages;
    web.asked.length = 0;
    return runAs(site.owner, `scrape ${web.origin}/ ${options} refreshed=${++stamp}`);
  }
  const found = ({ rows }) => rows.map(({ text, depth }) => `${text}${depth}`).join(" ");

  await test.step("reads one page as statements, and keeps it until it is refreshed", async () => {
    const first = await scrape("", { "/": html("<title>Home</title><p>Hello <a href=b>you</a>") });
    const url = `${web.origin}/`;
    assert.deepEqual(first.rows, [
      { text: "Hello you", source_id: url, statement_id: "0001", title: "Home", url, depth: 0 },
    ]);
    assert.equal((await first.workflow.run()).cells[0].status, "reused");
    assert.deepEqual(web.asked, ["/robots.txt", "/"]);
    const later = `scrape ${url} refreshed=${stamp}\nselect url\nstatements`;
    assert.deepEqual((await runAs(site.owner, later)).rows, first.rows);
  });

  await test.step("reads each page of the site once, at its least depth", async () => {
    const pages = {
      "/": page("A", "b", "/c#part", `${other.origin}/`, "mailto:a@cairn.invalid", "logo.png"),
      "/b": page("B", "/", "c", "d"),
      "/c": page("C", "d"),
      "/d": page("D", "e"),
      "/e": page("E"),
    };
    assert.equal(found(await scrape("depth=1", pages)), "A0 B1 C1");
    assert.equal(found(await scrape("depth=2", pages)), "A0 B1 C1 D2");
    assert.deepEqual(web.asked, ["/robots.txt", "/", "/b", "/c", "/d"]);
  });

  await test.step("follows frames and a refresh, and reads XHTML", async () => {
    const headers = { "Content-Type": "application/xhtml+xml" };
    const pages = {
      "/": html(`<meta http-equiv=Refresh content="0; URL='b'">A`),
      "/b": html("B<frameset><frame src=c></frameset><iframe src=d></iframe>"),
      "/c": () => new Response('<script src="s.js"/><p>C</p>', { headers }),
      "/d": page("D"),
    };
    assert.equal(found(await scrape("depth=2", pages)), "A0 B1 C2 D2");
  });

  await test.step("obeys robots.txt and stays on the site, after a redirect too", async () => {
    const outcome = await scrape("depth=1", {
      "/robots.txt": () => new Response("User-agent: *\nDisallow: /private"),
      "/": page("A", "private/a", "in", "out", "moved", "gone", "loop", "data"),
      "/in": leadsTo("/private/b"),
      "/out": leadsTo(other.origin),
      "/moved": leadsTo("/new"),
      "/new": page("N"),
      "/loop": leadsTo("/loop"),
      "/data": () => Response.json({}),
    });
    assert.equal(found(outcome), "A0 N1");
    assert.ok(!web.asked.some((path) => path.startsWith("/private")));
    assert.equal(outcome.messages[1], "Left out 2 pages that robots.txt forbids.");
    assert.match(outcome.messages[2], /^Could not read 2 pages\. The first is \S+\/gone: .* 404/);
  });

  await test.step("stops at 200 pages, with a warning", async () => {
    const paths = Array.from({ length: 250 }, (_, at) => `/p${at}`);
    const pages = Object.fromEntries(paths.map((path) => [path, page("P")]));
    const { rows, messages } = await scrape("depth=1", { ...pages, "/": page("A", ...paths) });
    assert.equal(rows.length, 200);
    assert.equal(web.asked.length, 201);
    assert.match(messages[1], /Stopped at the limit of 200 pages/);
  });

  await test.step("fails, with the cause, if the first page cannot be read", async () => {
    for (
      const [pages, pattern] of [
        [{}, /status 404/],
        [{ "/robots.txt": () => new Response("User-agent: cairn\nDisallow: /") }, /forbids/],
        [{ "/robots.txt": status(503) }, /robots.txt with the status 503/],
        [{ "/": () => Response.json([]) }, /application\/json.*load reads files/],
        [{ "/": html("x".repeat(6 << 20)) }, /more than 5 MB/],
        [{ "/": leadsTo(other.origin) }, /CAIRN_FETCH_ALLOW/],
        [{ "/robots.txt": leadsTo(other.origin) }, /CAIRN_FETCH_ALLOW/],
      ]
    ) {
      assert.match((await scrape("", pages)).error, pattern);
    }
    assert.match((await runAs(site.owner, `scrape ${other.origin}`)).error, /CAIRN_FETCH_ALLOW/);
    assert.deepEqual(other.asked, []);
  });
});

Deno.test("a site is its domain and those below it", () => {
  const isOn = (address) => isOnSite(new URL(address), new URL("https://www.example.com/a"));
  assert.ok(["https://example.com", "http://subdomain.example.com/b"].every(isOn));
  const others = [
    "https://other-site.com",
    "https://notexample.com",
    "https://example.com:8443",
    "ftp://example.com",
  ];
  assert.deepEqual(others.filter(isOn), []);
});

Deno.test("a page's text is what a reader sees, in its encoding", () => {
  const { title, text, links } = readHtml(
    `<title>A &amp; B</title><base href="/docs/"><style>p {}</style><script>"<p>no"</script>
    <h1>Head</h1><p>One <b>bo</b>ld\n  word<br>next<p hidden>no</p>
    <ul><li>x<li><a href="y">y</a></ul><table><tr><td>1<td>2</table><pre>a\n  b</pre>`,
    new URL("https://example.com/"),
  );
  assert.equal(title, "A & B");
  assert.equal(text, "Head\n\nOne bold word\nnext\n\nx\ny\n\n1 2\n\na\n  b");
  assert.deepEqual(links.map(String), ["https://example.com/docs/y"]);
  assert.equal(textOfPage({ bytes: Uint8Array.of(0xe9) }), "é");
  assert.equal(textOfPage({ bytes: Uint8Array.of(0xe9), charset: "windows-1251" }), "й");
  assert.equal(textOfPage({ bytes: Uint8Array.of(0xc3, 0xa9), charset: "iso-8859-1" }), "é");
});
