/**
 * Packs Cairn, installs the tarball in an empty folder with npm, and uses it there with only Node
 * on the PATH. It takes a minute, so it is not among the tests: `deno task package` runs it.
 */
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import process from "node:process";
import { caseNamed } from "./support/cases.ts";
import { folderWith, ROOT } from "./support/folders.ts";
import { until } from "./support/processes.ts";
import { assertRowsClose } from "./support/scripts.ts";

const PROGRAM = `import { Cairn } from "cairn";
const cairn = new Cairn(process.argv[2], process.argv[3]);
const branch = await cairn.create("Sums", 'parameter least = 0\\nload "t.csv"\\nfilter n > least\\nchart');
await branch.upload("t.csv", "name,n\\na,1\\nb,5\\n");
const { text, head } = await branch.script();
await branch.save(text + "\\n\`\`\`js\\ninput.map((row) => ({ twice: 2 * row.n }))\\n\`\`\`", head);
const refusal = await branch.save(text, head).catch((error) => error.status);
const { cells } = await branch.run({ least: 2 });
const svg = await (await cairn.request("/charts/" + cells[3].output)).text();
const { url } = await branch.share("link");
console.log(JSON.stringify([await cairn.rows(cells[4].output), refusal, svg.includes("<svg"), (await fetch(url)).status]));
`;

Deno.test("the installed package", async (test) => {
  const { script, files, rows } = caseNamed("three-languages");
  using folder = folderWith({
    "package.json": "{}",
    "w.cairn": script,
    "program.mjs": PROGRAM,
    ...files,
  });
  const run = (command, words, options) =>
    execFileSync(command, words, {
      cwd: folder.path,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
      ...options,
    });

  const tarball = run("npm", ["pack", "--silent", "--pack-destination", folder.path], { cwd: ROOT })
    .trim().split("\n").at(-1);
  run("npm", [
    "install",
    "--silent",
    "--no-audit",
    "--no-fund",
    "--prefer-offline",
    `./${tarball}`,
  ]);
  const node = run("node", ["-p", "process.execPath"]).trim();
  mkdirSync(folder.at("only-node"));
  symlinkSync(node, folder.at("only-node/node"));
  const options = { cwd: folder.path, env: { PATH: folder.at("only-node"), HOME: folder.path } };
  const cairn = folder.at("node_modules/.bin/cairn");

  await test.step("runs a workflow with SQL, TypeScript and Python cells", () => {
    assertRowsClose(JSON.parse(run(cairn, ["run", "w.cairn", "--format", "json"], options)), rows);
  });

  await test.step("runs shell cells, audited commands and .do files", () => {
    folder.write("shell.cairn", "```sh\necho $((6 * 7))\n```\n");
    folder.write("all.do", "redo-ifchange part\ncat part part");
    folder.write("part.do", "echo x");
    const usual = { env: { ...options.env, PATH: `${options.env.PATH}:/usr/bin:/bin` } };
    assert.match(run(cairn, ["run", "shell.cairn"], usual), /42/);
    run(cairn, ["redo"], usual);
    run(cairn, ["sh", "wc -l < all > count"], usual);
    assert.equal(readFileSync(folder.at("count"), "utf8"), "2\n");
    assert.match(run(cairn, ["why", "count"], usual), /wc -l < all/);
  });

  await test.step("serves the app, and the API that its client calls", async () => {
    const server = spawn(cairn, ["serve", "--port", "0", "--example"], options);
    const closed = once(server, "close");
    let printed = "";
    server.stdout.on("data", (text) => printed += text);
    server.stderr.resume();
    try {
      const [, origin] = await until(() => /Cairn is at (\S+)\n/.exec(printed));
      const [, asset] = /src="(\/assets\/[^"]+)"/.exec(await (await fetch(origin)).text());
      assert.match(await (await fetch(origin + asset)).text(), /import/);
      const token = run(cairn, ["token", "create"], options).trim();
      assert.deepEqual(JSON.parse(run(node, ["program.mjs", origin, token], options)), [
        [{ twice: 10 }],
        412,
        true,
        200,
      ]);
    } finally {
      // After `server.kill()`, Deno would report the signal whatever the exit code was.
      process.kill(server.pid, "SIGTERM");
    }
    assert.equal((await closed)[0], 0);
  });
});
