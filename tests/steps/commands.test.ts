import assert from "node:assert/strict";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { Buffer } from "node:buffer";
import { editJson } from "../../functions/hosts/steps/json-edit.ts";
import { editLines } from "../../functions/hosts/steps/text-edits.ts";
import { startCairn } from "../support/processes.ts";
import { run } from "../support/scripts.ts";
import { serve } from "../support/served.ts";
import { mark, runbook } from "../support/steps.ts";

Deno.test("http sends values as data, expects a status, and tries again", async () => {
  let tries = 0;
  await using server = serve(async (request) => {
    const { pathname, searchParams } = new URL(request.url);
    const { method, headers } = request;
    return pathname === "/moved"
      ? Response.redirect(`${server.origin}/`, 302)
      : ++tries === 1
      ? new Response("busy", { status: 503 })
      : Response.json([{
        seen: JSON.stringify([
          ...[method, pathname, searchParams.get("q")],
          ...[headers.get("X-N"), headers.get("Content-Type"), await request.json()],
        ]),
      }], { status: 201 });
  });
  const odd = 'a/b?&"c';
  using book = runbook(`parameter base = "${server.origin}"
parameter odd = '${odd}'
parameter n = 5
http put "$base/to/$odd?q=$odd" headers="X-N: $n" json='{"a": "<$odd>", "b": $odd, "n": $n}'
  retry=1 backoff=0 expect=201 format=json`);
  assert.deepEqual(JSON.parse((await book.rows())[0].seen), [
    ...["PUT", "/to/a%2Fb%3F%26%22c", odd, "5", "application/json"],
    { a: `<${odd}>`, b: odd, n: 5 },
  ]);
  book.edit(`http "${server.origin}/moved"`);
  assert.match((await book.run()).cells[0].error, /answered with 302/);
});

Deno.test("a file edit keeps links and modes, tells whether it changed, and rolls back", async () => {
  using book = runbook(
    `parameter port = 80
~~~file path=link edit=line replacing="^#?Port" name=conf validate='grep -q "Port [0-9]" "$CAIRN_FILE"'
Port \${port}
~~~
~~~sh when='conf == "ok"' after=conf
${mark("reload")}
~~~
~~~file path=new mode=600
$uri \${port}
~~~
~~~file path=gone absent
~~~`,
    { real: Buffer.from("caf\xe9\n#Port 22\n", "latin1"), gone: "x" },
  );
  symlinkSync("real", book.at("link"));
  chmodSync(book.at("real"), 0o440);
  const modeOf = (name) => statSync(book.at(name)).mode & 0o777;
  await book.ok("run", book.file);
  assert.equal(readFileSync(book.at("real"), "latin1"), "caf\xe9\nPort 80\n");
  assert.deepEqual([lstatSync(book.at("link")).isSymbolicLink(), modeOf("real")], [true, 0o440]);
  assert.deepEqual([book.read("new"), modeOf("new"), book.has("gone")], [
    "$uri 80\n",
    0o600,
    false,
  ]);
  assert.deepEqual(book.trace(), ["reload"]);

  await book.ok("refresh", book.file);
  await book.ok("run", book.file);
  assert.deepEqual(book.trace(), []);

  book.edit(book.read("w.cairn").replace("= 80", '= "x"'));
  assert.match((await book.run()).cells[1].error, /validate= failed/);
  assert.match((await book.run("--set", "port=1\nRoot yes")).cells[1].error, /line break/);
  assert.equal(readFileSync(book.at("real"), "latin1"), "caf\xe9\nPort 80\n");
  book.edit("~~~file path=never validate=false\nx\n~~~\n~~~file path=no/such after=none\n~~~");
  assert.equal((await book.run()).statuses, "failed failed");
  assert.deepEqual(readdirSync(book.path).filter((name) => /^\.|never/.test(name)), []);
});

Deno.test("absent removes a link and not its target, and puts it back unless valid", async () => {
  using book = runbook("~~~file path=link absent validate=false\n~~~", { real: "kept" });
  symlinkSync("real", book.at("link"));
  symlinkSync("nowhere", book.at("dangling"));
  assert.equal((await book.run()).statuses, "failed");
  assert.equal(lstatSync(book.at("link")).isSymbolicLink(), true);
  book.edit("~~~file path=link absent\n~~~\n~~~file path=dangling absent\n~~~");
  await book.ok("run", book.file);
  assert.deepEqual(readdirSync(book.path).filter((name) => /^\.|link|dangling/.test(name)), []);
  assert.equal(book.read("real"), "kept");
});

Deno.test("a value in replacing= or marker= stands for itself", async () => {
  using book = runbook(
    `parameter key = "a.b"
~~~file path=f edit=line replacing="^\${key} "
new
~~~
~~~file path=f edit=block marker="# \${key}"
~~~`,
    { f: "axb 1\na.b 1\n" },
  );
  await book.ok("run", book.file);
  assert.match((await book.run("--set", "key=")).cells[1].error, /could match any line/);
  book.edit('~~~file path=f edit=line replacing=""\nx\n~~~');
  assert.match((await book.run()).stderr, /replacing= is empty/);
  assert.equal(book.read("f"), "axb 1\nnew\n# a.b BEGIN\n# a.b END\n");
});

Deno.test("lines, blocks and settings change, and nothing around them", () => {
  const INI = "; top\n[a]\nx=1\n\n[b]\nx = 2\n  more\n# end\n";
  for (
    const [work, text, before, after] of [
      [{ edit: "line" }, "b", "a", "a\nb\n"],
      [{ edit: "line" }, "a", "a", "a"],
      [{ edit: "line", replacing: "^p" }, "p 3", "p 1\r\nq\r\np 2\r\n", "p 3\r\nq\r\n"],
      [{ edit: "line", absent: true }, "a", "a\nb\na\n", "b\n"],
      [{ edit: "block" }, "x", "a\n", "a\n# Cairn BEGIN\nx\n# Cairn END\n"],
      [
        { edit: "block", marker: "<{mark}>" },
        "y",
        "<BEGIN>\nx\n<END>\nz\n",
        "<BEGIN>\ny\n<END>\nz\n",
      ],
      [{ edit: "block", absent: true }, "", "a\n# Cairn BEGIN\nx\n# Cairn END\n", "a\n"],
      [{ edit: "ini" }, "[a]\nx = 5\ny = 6", INI, INI.replace("x=1", "x=5\ny = 6")],
      [{ edit: "ini" }, "[b]\nx = 7", INI, INI.replace("2\n  more", "7")],
      [{ edit: "ini" }, "k = 0\n[c]\nz = 1", INI, `k = 0\n${INI}\n[c]\nz = 1\n`],
      [{ edit: "ini" }, "p = 2", "p = 1\t# why\r\n", "p = 2\t# why\r\n"],
      [{ edit: "ini" }, "p = 2", "p = 'a # b'\n", "p = 2\n"],
      [{ edit: "ini" }, "p = 2\nq = 3", "p: a=b\nq:1\n", "p: 2\nq:3\n"],
      [{ edit: "ini" }, "//h/:a=2", "//h/:a=1\n//h/:b=1\n", "//h/:a=2\n//h/:b=1\n"],
      [{ edit: "ini" }, "E=\nE=new", "E=old\nF=1\n", "E=\nE=new\nF=1\n"],
      [{ edit: "ini" }, "E=3", "E=1\nF=1\nE=2\n", "E=3\nF=1\n"],
      [{ edit: "ini", absent: true }, "[a]\nx", INI, INI.replace("x=1\n", "")],
      [
        { edit: "ini" },
        "[u]\nname = B",
        "[u]\n\tname = A\n\tmail = m\n",
        "[u]\n\tname = B\n\tmail = m\n",
      ],
    ]
  ) {
    assert.equal(editLines(before, text, work), after);
    assert.equal(editLines(after, text, work), after);
  }
  assert.throws(() => editLines("# Cairn BEGIN\nx\n", "y", { edit: "block" }), /without the other/);
});

Deno.test("a JSON edit is a merge patch that keeps comments and digits", () => {
  // From appendix A of RFC 7396.
  for (
    const [before, patch, after] of [
      [{ a: "b" }, { b: "c" }, { a: "b", b: "c" }],
      [{ a: "b", b: "c" }, { a: null }, { b: "c" }],
      [{ a: "c" }, { a: ["b"] }, { a: ["b"] }],
      [{ a: { b: "c" } }, { a: { b: "d", c: null } }, { a: { b: "d" } }],
      [{ e: null }, { a: 1 }, { e: null, a: 1 }],
      [{}, { a: { bb: { ccc: null } } }, { a: { bb: {} } }],
    ]
  ) {
    assert.deepEqual(JSON.parse(editJson(JSON.stringify(before), JSON.stringify(patch))), after);
  }
  const text = '{\n\t// why\n\t"id": 12345678901234567890,\n\t"n": 1.50\n}\n';
  assert.equal(
    editJson(text, '{"id": 12345678901234567891, "n": 1.5}'),
    text.replace("90,", "91,"),
  );
  assert.doesNotMatch(editJson('{\r\n  "a": 1\r\n}\r\n', '{"b": [1,\n2]}'), /[^\r]\n/);
  assert.throws(() => editJson("{\n,", "{}"), /The file is no JSON object: see its line 2/);
});

Deno.test("an inventory has ranges, ports, and variables by Ansible's precedence", async () => {
  const file = `solo.example.org:2222  # a comment
[web]
web[08:10:2] ansible_user=ops note="a # b"
[db]
db-[a:b] ansible_host=2001:db8::1 tier=own
web08
[prod:children]
web
[prod:vars]
tier=prod
zone = 'eu west'
[web:vars]
tier=web
[all:vars]
tier=all
`;
  const rowsOf = async (script) => (await run(script, { i: file })).rows();
  const rows = await rowsOf('inventory "i"\nselect host groups tier zone note');
  assert.deepEqual(rows.map(Object.values), [
    ["solo.example.org:2222", "ungrouped", "all", null, null],
    ["ops@web08", "db,prod,web", "web", "eu west", "a # b"],
    ["ops@web10", "prod,web", "web", "eu west", "a # b"],
    ["[2001:db8::1]", "db", "own", null, null],
    ["[2001:db8::1]", "db", "own", null, null],
  ]);
  for (const [mark, encoding] of [["\ufeff", "utf8"], ["\ufeff", "utf16le"], ["", "latin1"]]) {
    const i = Buffer.from(`${mark}[web]\r\nh note=café\r\n`, encoding);
    assert.equal((await (await run('inventory "i" group=web', { i })).rows())[0].note, "café");
  }
  const names = (await rowsOf('inventory "i" group=prod')).map(({ name }) => name);
  assert.deepEqual(names, ["web08", "web10"]);
  for (
    const [i, error] of [
      ["all:\n  hosts:", /Line 1 .*YAML/],
      ["[a]\nh x", /Line 2 .*name=value/],
      ["[a:children]\nb\n[b:children]\na", /among its own children/],
      ["h[0:999999]", /100000 hosts at most/],
    ]
  ) {
    assert.match((await run('inventory "i"', { i })).error, error);
  }
});

Deno.test("a run waits for a file, a webhook and an approval", async () => {
  using book = runbook(`wait for file "flag"
wait for webhook "/built"
store build
wait for approval "Ship $build?"
~~~sh
${mark("shipped $build")}
~~~`);
  const running = startCairn(["run", book.file, "--data", book.at("data")]);
  try {
    await running.printed(/Waiting for flag/);
    book.write("flag", "");
    const [, url] = await running.printed(/POST to (\S+)\n/);
    const statusOf = async (...request) => (await fetch(...request)).status;
    assert.equal(await statusOf(url), 405);
    assert.equal(await statusOf(`${url}x`, { method: "POST" }), 404);
    assert.equal(await statusOf(url, { method: "POST", body: "v2" }), 204);
    await running.printed(/Ship v2\?/);
    assert.deepEqual(book.trace(), []);
    await book.ok("approve", book.file);
    const { code, stderr } = await running.closed;
    assert.deepEqual([code, book.trace()], [0, ["shipped v2"]]);
    assert.match(stderr, /Approved by Owner/i);
    assert.equal((await book.call("approve", book.file)).code, 1);
  } finally {
    await running.stop();
  }
  book.edit('wait for approval "Late?" timeout=1ms');
  assert.match((await book.run()).cells[0].error, /Nobody approved/);
});
