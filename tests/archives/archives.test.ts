import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { packTar, unpackTar } from "modern-tar";
import { commit } from "../../db/catalog.ts";
import { digest } from "../../db/object-store.ts";
import { grant } from "../../db/workflows.ts";
import { canonical } from "../../functions/chain/canonical.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { writerOf } from "../../functions/execute/library/writers.ts";
import { cliOn } from "../support/cli.ts";
import { statusesOf } from "../support/client.ts";
import { folderWith } from "../support/folders.ts";
import { openSite } from "../support/site.ts";
import { assertSound, numbers, startSource, SUMMING, SUMS } from "../support/stores.ts";

const TAR = { "Content-Type": "application/x-tar" };
const decoder = new TextDecoder();

/** An archive as a map of paths to bytes, to look into and to forge. */
async function opened(client, id, query = "") {
  const entries = await unpackTar(
    await (await client.send("GET", `/workflows/${id}/archive${query}`)).bytes(),
  );
  return new Map(entries.map(({ header, data }) => [header.name, data]));
}

const packed = (archive) =>
  packTar([...archive].map(([name, body]) => ({ header: { name, size: body.length }, body })));

const objectIn = (archive, hash) => JSON.parse(decoder.decode(archive.get(`objects/${hash}.json`)));
const branchOf = (archive) => JSON.parse(decoder.decode(archive.get("cairn.json"))).branches[0];

function add(archive, object) {
  const bytes = new TextEncoder().encode(canonical(object));
  archive.set(`objects/${digest(bytes)}.json`, bytes);
  return digest(bytes);
}

function withBranch(archive, branch) {
  const contents = {
    kind: "archive",
    v: 1,
    title: "Forged",
    branches: [{ name: "main", ...branch }],
  };
  return new Map(archive).set("cairn.json", new TextEncoder().encode(JSON.stringify(contents)));
}

Deno.test("an archive carries branches, history and data, and its results are only claims", async () => {
  await using source = startSource();
  using site = await openSite({ variables: source.variables });
  using folder = folderWith();
  const workflow = await site.owner.workflow("# First", { "t.csv": "n,x\n1,1\n" });
  await site.owner.json("POST", `/workflows/${workflow.id}/branches`, { name: "early" });
  await workflow.upload("t.csv", numbers());
  await workflow.save(`load "${source.url}"\n${SUMMING}`);
  const { cells } = await workflow.run();
  const archive = folder.at("w.tgz");
  await cliOn(site.data).ok("export", workflow.id, archive);
  const log = await cliOn(site.data).json("log", workflow.id);

  for (
    const [trust, statuses, requests] of [
      ["all", "reused reused reused reused", 1],
      ["pinned", "reused ran ran ran", 1],
      ["none", "ran ran ran ran", 2],
    ]
  ) {
    const cairn = cliOn(folder.at(trust));
    const { id } = await cairn.json("import", archive, "--trust", trust);
    await cairn.ok("gc", "--results", "--grace", "0");
    assert.deepEqual(await cairn.json("log", id), log);
    using there = await openSite({ data: folder.at(trust), variables: source.variables });
    assert.equal(await there.owner.open(id, "early").script(), "# First");
    assert.equal(await there.owner.status("GET", `/objects/${digest("n,x\n1,1\n")}`), 200);
    assert.equal(
      await there.owner.status("GET", `/tables/${cells[3].output}`),
      trust === "all" ? 200 : 404,
    );
    const verified = await cairn.json("verify", id);
    assert.deepEqual([verified.cells.length, verified.pinned.length], [3, 1]);
    const report = await there.owner.open(id).run();
    assert.deepEqual([statusesOf(report), source.requests], [statuses, requests]);
    assert.deepEqual(await there.owner.rows(report.cells[3].output), SUMS);
    const other = await (await there.user("other")).workflow(SUMMING, { "t.csv": numbers() });
    assert.equal(statusesOf(await other.run()), "ran ran ran");
    await assertSound(there.machine);
  }
});

Deno.test("an archive that is forged, or names what its sender lacks", async (test) => {
  using site = await openSite();
  const { owner } = site;
  const other = await site.user("other");
  const secret = await owner.workflow('load "t.csv"', { "t.csv": "secret\n42\n" });
  const { snapshot, cells: [{ output }] } = await secret.run();
  const theirs = await opened(owner, secret.id);
  const { head } = branchOf(theirs);
  const file = objectIn(theirs, head).files["t.csv"];
  const chunk = objectIn(theirs, output).columns[0].chunks[0].hash;

  const own = await other.workflow('load "t.csv"\nsummarise n=sum', { "t.csv": "n\n1\n2\n" });
  await own.run();
  const honest = await opened(other, own.id);
  const mine = branchOf(honest);
  const revision = objectIn(honest, mine.head);
  const refusal = async (archive, path = "/archives") =>
    (await other.problem(422, "POST", path, await packed(archive), TAR)).detail;
  /** The archive with the last cell's result replaced by one with this output. */
  function claiming(archive, main) {
    const real = objectIn(archive, mine.snapshot);
    const result = add(archive, { ...objectIn(archive, real.cells[1].result), outputs: { main } });
    const cells = real.cells.with(1, { ...real.cells[1], result });
    return withBranch(archive, { head: mine.head, snapshot: add(archive, { ...real, cells }) });
  }

  /** Adds a revision whose last cell is changed, as another parser or a forger might have it. */
  function withLastCell(archive, changes, parents = revision.parents) {
    const cell = add(archive, { ...objectIn(honest, revision.cells[1].cell), ...changes });
    const cells = revision.cells.with(1, { ...revision.cells[1], cell });
    return add(archive, { ...revision, cells, parents });
  }

  await test.step("grants nothing, and is refused just as if the object did not exist", async () => {
    const namings = {
      [head]: (archive, hash) =>
        withBranch(archive, { head: add(archive, { ...revision, parents: [hash] }) }),
      [snapshot]: (archive, hash) => withBranch(archive, { head: mine.head, snapshot: hash }),
      [file.hash]: (archive, hash) =>
        withBranch(archive, {
          head: add(archive, { ...revision, files: { a: { ...file, hash } } }),
        }),
      [output]: claiming,
    };
    for (const [hash, naming] of Object.entries(namings)) {
      for (const path of ["/archives", `/workflows/${own.id}/archive?force=true`]) {
        const unknown = "0".repeat(64);
        const detail = await refusal(naming(new Map(honest), hash), path);
        assert.match(detail, /which is not in it/);
        assert.equal(
          detail.replace(hash, unknown),
          await refusal(naming(new Map(honest), unknown), path),
        );
      }
    }
    const withManifest = new Map(honest).set(
      `objects/${output}.json`,
      theirs.get(`objects/${output}.json`),
    );
    assert.match(
      await refusal(claiming(withManifest, output)),
      new RegExp(`needs the chunk ${chunk}`),
    );
    for (const hash of [head, snapshot, file.hash, output, chunk]) {
      assert.equal(await other.status("GET", `/objects/${hash}`), 404);
    }
    assert.equal((await other.json("GET", "/workflows")).length, 1);
  });

  await test.step("learns nothing from naming another's revision as one that it has", async () => {
    const copy = await other.workflow('load "t.csv"', { "t.csv": "secret\n42\n" });
    assert.deepEqual(await opened(other, copy.id, `?have=${head}`), await opened(other, copy.id));
  });

  await test.step("cannot plant a result, and verify shows the lie", async () => {
    const wrong = objectIn(honest, objectIn(honest, mine.snapshot).cells[0].result).outputs.main;
    const forged = await packed(claiming(new Map(honest), wrong));
    await other.problem(403, "POST", "/archives?trust=all", forged, TAR);
    const { id, claims } = await owner.json("POST", "/archives", forged, TAR);
    const { code, stdout } = await cliOn(site.data).call("verify", id);
    assert.deepEqual([claims, code], [2, 1]);
    assert.match(stdout, /line 2 +different/);
    const report = await owner.open(id).run();
    assert.deepEqual([statusesOf(report), await owner.rows(report.cells[1].output)], ["ran ran", [{
      n: 3,
    }]]);
  });

  await test.step("is refused if it is cut short, altered, or of a later version", async () => {
    const whole = await packed(honest);
    const { detail } = await other.problem(422, "POST", "/archives", whole.slice(0, 1600), TAR);
    assert.match(detail, /cut short/);
    const altered = new Map(honest).set(
      `objects/${revision.files["t.csv"].hash}`,
      new Uint8Array(6),
    );
    assert.match(await refusal(altered), /does not match its hash/);
    assert.match(
      await refusal(new Map(honest).set("../x", new Uint8Array(1))),
      /no part of a Cairn archive/,
    );

    const archive = new Map(honest);
    assert.match(
      await refusal(withBranch(archive, { head: withLastCell(archive, { text: "frobnicate" }) })),
      /cannot be read: .*frobnicate.*later version/s,
    );
    assert.match(
      await refusal(withBranch(archive, { head: withLastCell(archive, { reads: 1 }) })),
      /is malformed/,
    );
    const later = new Map(honest);
    assert.match(
      await refusal(withBranch(later, { head: add(later, { ...revision, v: 2 }) })),
      /later version of Cairn/,
    );
  });

  await test.step("opens if its cells were parsed differently, and runs what their text says", async () => {
    const archive = new Map(honest);
    // Its arguments still ask for the sum, which is 3.
    const offered = withLastCell(archive, { text: "summarise n=mean" });
    const snapshot = add(archive, { ...objectIn(honest, mine.snapshot), revision: offered });
    const send = async (path, branch) =>
      other.json("POST", path, await packed(withBranch(archive, branch)), TAR);
    const answerOf = async (workflow) => other.rows((await workflow.run()).cells.at(-1).output);
    const { id } = await send("/archives", { head: offered, snapshot });
    const workflow = other.open(id);
    assert.deepEqual(await answerOf(workflow), [{ n: 1.5 }]);
    assert.equal((await other.json("GET", `${workflow.path}/history`))[1].hash, offered);
    const { stdout } = await cliOn(site.data).call("verify", id, "--snapshot", snapshot);
    assert.match(stdout, /line 2 +failed.*other arguments than its text gives/);

    const moveTo = async (head) =>
      (await send(`/workflows/${id}/archive`, { head })).branches[0].move;
    assert.equal(await moveTo(offered), "unchanged");
    const unread = withLastCell(archive, { text: "no longer a command" }, [offered]);
    assert.equal(
      await moveTo(withLastCell(archive, { text: "summarise n=max" }, [unread])),
      "moved",
    );
    assert.deepEqual(await answerOf(workflow), [{ n: 2 }]);

    await other.json("POST", `/workflows/${id}/branches`, { name: "old", from: offered });
    await other.json("POST", `${workflow.path}/restore`, { revision: offered });
    const calling = await other.workflow(`call "${id}" revision=${offered}`);
    for (const one of [other.open(id, "old"), workflow, calling]) {
      assert.deepEqual(await answerOf(one), [{ n: 1.5 }]);
    }
  });

  await test.step("writes no file outside its folder, and overwrites none", async () => {
    using folder = folderWith({ "in/kept.csv": "mine" });
    const names = [
      "../out.csv",
      ".git/config",
      folder.at("absolute.csv"),
      "kept.csv",
      "sub/new.csv",
    ];
    const script = names.map((name) => `load "${name}"`).join("\n");
    const { id } = await other.workflow(
      script,
      Object.fromEntries(names.map((name) => [name, "n\n1"])),
    );
    folder.write("a.tar", await packed(await opened(other, id)));
    await cliOn(folder.at("data")).ok("import", folder.at("a.tar"), folder.at("in/w.cairn"));
    const kept = `kept.csv.${digest("mine").slice(0, 8)}.kept`;
    assert.deepEqual(readdirSync(folder.at("in"), { recursive: true }).sort(), [
      "kept.csv",
      kept,
      "sub",
      "sub/new.csv",
      "w.cairn",
    ]);
    assert.equal(folder.read(`in/${kept}`), "mine");
    assert.ok(!existsSync(folder.at("out.csv")) && !existsSync(folder.at("absolute.csv")));
  });

  await test.step("makes the folders of a new file, and keeps its history there", async () => {
    using folder = folderWith();
    const { id } = await other.workflow("# No files\n");
    folder.write("a.tar", await packed(await opened(other, id)));
    const [cairn, file] = [cliOn(folder.at("data")), folder.at("new/er/w.cairn")];
    const imported = await cairn.json("import", folder.at("a.tar"), file);
    assert.equal(folder.read("new/er/w.cairn"), "# No files\n");
    assert.deepEqual(await cairn.json("log", file), await cairn.json("log", imported.id));
  });

  await assertSound(site.machine);
});

Deno.test("a library cell that is pushed back acts for whoever pushed it", async () => {
  using site = await openSite();
  const editor = await site.user("editor");
  const workflow = await site.owner.workflow('load "t.csv"\nupload payroll', {
    "t.csv": "pay\n1\n",
  });
  await commit(site.machine.catalog, [
    grant(site.machine.catalog, workflow.id, "editor", "editor"),
  ]);
  const archive = await opened(editor, workflow.id, "?results=false");
  const { head: parent } = await workflow.save("# Taken out");
  const head = add(archive, { ...objectIn(archive, branchOf(archive).head), parents: [parent] });
  await editor.json(
    "POST",
    `/workflows/${workflow.id}/archive`,
    await packed(withBranch(archive, { head })),
    TAR,
  );
  const { cells } = objectIn(archive, head);
  const writer = await writerOf(
    site.machine.catalog,
    workflow.id,
    objectIn(archive, cells[1].cell),
  );
  assert.equal(writer.id, "editor");
});

Deno.test("the example of every command, and a call of it, comes out of an archive as it went in", async () => {
  using site = await openSite();
  const { owner } = site;
  const examples = await owner.workflow(SIGNATURES.map(({ help }) => help.example).join("\n\n"));
  for (const { id } of [examples, await owner.workflow(`call "${examples.id}"`)]) {
    const archive = await packed(await opened(owner, id));
    const { branches: [{ offered, head }] } = await owner.json("POST", "/archives", archive, TAR);
    assert.equal(head, offered);
  }
});

Deno.test("export replaces an earlier archive, and no other file", async () => {
  const others = { "b.cairn": "# Never run", "t.csv.gz": gzipSync("n\n1\n") };
  using folder = folderWith({ "a.cairn": "# A", ...others });
  const exportTo = (name) =>
    cliOn(folder.at("data")).call("export", folder.at("a.cairn"), folder.at(name));
  for (const name of ["a.tar", "a.tar", "a.tgz", "a.tgz"]) {
    assert.equal((await exportTo(name)).code, 0, name);
  }
  for (const [name, content] of Object.entries(others)) {
    const { code, stderr } = await exportTo(name);
    assert.deepEqual([code, digest(readFileSync(folder.at(name)))], [2, digest(content)]);
    assert.match(stderr, /is not an archive, and was left as it is/);
  }
});
