import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import process from "node:process";
import { startCairn, until } from "../support/processes.ts";
import { serve } from "../support/served.ts";
import { freePort, startSshd } from "../support/sshd.ts";
import { isAlive, runbook } from "../support/steps.ts";

Deno.test("over SSH", async (test) => {
  await using sshd = await startSshd();
  const { remote, variables } = sshd;

  await test.step("a script gets its files and values there, and its outputs come back", async () => {
    const odd = `a'b"; touch ${remote.at("broken")}; $(id) \`id\`\n\\n é`;
    using book = runbook(
      `parameter odd = "x"
load "t.csv"
~~~sh on=${sshd.user}@web1:${sshd.port} inputs=bytes.bin outputs=copy.bin,t2.csv,empty
test -n "$SSH_CONNECTION"
pwd > ${remote.at("where")}
printf %s "$odd" > ${remote.at("odd")}
cp bytes.bin copy.bin; cp input.csv t2.csv; : > empty
~~~
~~~sh inputs=copy.bin,bytes.bin,empty
cmp copy.bin bytes.bin; test ! -s empty
~~~
load "t2.csv"`,
      { "t.csv": "n\n1\n", "bytes.bin": new Uint8Array(300_000).map((_, at) => at * 7) },
      variables,
    );
    assert.deepEqual(await book.rows("--set", `odd=${odd}`), [{ n: 1 }]);
    assert.equal(remote.read("odd"), odd);
    await until(() => !existsSync(remote.read("where").trim()));
  });

  await test.step("each host of an inventory is edited, and asked", async () => {
    await using server = serve(async (request) =>
      new Response(`${request.headers.get("User-Agent").slice(0, 4)} ${await request.text()}`)
    );
    using book = runbook(
      `inventory "hosts.ini"
~~~file path="${remote.path}/$name.ini" edit=ini on=$host each=2
name = \${name}
~~~
http post "${server.origin}/" body="@$name" on=$host each=2
select output`,
      { "hosts.ini": "[web]\nweb[1:2]\n" },
      variables,
    );
    assert.deepEqual(await book.rows(), [{ output: "curl @web1" }, { output: "curl @web2" }]);
    assert.equal(remote.read("web2.ini"), "name = web2\n");
  });

  await test.step("a failure of ssh is told from the script's, and a host is no option", async () => {
    using book = runbook(
      `verify "exit 255" on=web1 after=none
verify true on=web1:${await freePort()} after=none
verify true on="-oProxyCommand=true" after=none`,
      {},
      variables,
    );
    const { cells } = await book.run();
    assert.match(cells[0].error, /exited with 255/);
    assert.match(cells[1].error, /could not be run on web1/);
    assert.match(cells[2].error, /is not an SSH host/);
  });

  await test.step("when Cairn is killed, the processes there end, and an edit is undone", async () => {
    remote.write("conf", "old\n");
    Deno.chmodSync(remote.at("conf"), 0o666);
    process.getuid() === 0 && Deno.chownSync(remote.at("conf"), 65534, 65534);
    using book = runbook(`~~~file path=${remote.at("conf")} on=web1
#| validate="sleep 600 & echo $! > ${remote.at("pid")}; echo validating; wait"
new
~~~`);
    const env = { ...variables, CAIRN_DATA: book.at("data") };
    const run = startCairn(["run", book.file], { env, runtime: "bun" });
    await run.printed(/\| validating/);
    assert.deepEqual([remote.read("conf"), isAlive(remote.read("pid"))], ["new\n", true]);
    await run.stop("SIGKILL");
    await until(() => !isAlive(remote.read("pid")) && remote.read("conf") === "old\n");
  });
});

Deno.test("as= runs a script as that user", async () => {
  // Only root can become another without a rule for sudo.
  const user = process.getuid() === 0 ? "nobody" : userInfo().username;
  using book = runbook(
    `load "t.csv"\n~~~sh as=${user} outputs=o.csv\n{ echo user; id -un; } > o.csv\n~~~\nload "o.csv"`,
    { "t.csv": "n\n1\n" },
  );
  assert.deepEqual(await book.rows(), [{ user }]);
});
