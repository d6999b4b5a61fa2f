/** Code cells in workflow text, and what they leave behind. */
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { shownOf } from "../../functions/chain/shown.ts";

/** A tag for templates, in which backslashes stay as they are typed. */
export const fence = (tag) => (...parts) =>
  `\`\`\`${tag}\n${String.raw(...parts).trim()}\n\`\`\`\n`;

export const [sql, js, ts, python] = ["sql", "js", "ts", "python"].map(fence);

/** One value of each type, and a row where all are missing. */
export const TYPED = `flag,whole,real,word,day,moment
true,3,2.0,2024-01-05,2024-02-29,2024-03-01T10:20:30.123456Z
false,-9007199254740991,0.5,it's é😀,0001-01-01,1969-12-31T00:00:00Z
NA,NA,NA,,NA,NA
`;

/** Runs a script on a site, and opens its cells' results. */
export async function runOn({ owner }, script, files = {}) {
  const workflow = await owner.workflow(script, files);
  const { cells } = await workflow.run();
  const object = (hash) => owner.json("GET", `/objects/${hash}`);
  async function open({ hash, kind }) {
    if (kind === "table" || kind === "file") {
      return kind === "table"
        ? owner.rows(hash)
        : (await owner.send("GET", `/objects/${hash}`)).bytes();
    }
    const artifact = await object(hash);
    return kind === "value" ? artifact.value : artifact;
  }
  async function result(index = -1) {
    assert.equal(cells.at(index).error, null);
    return await owner.json("GET", `/results/${cells.at(index).key}`);
  }
  return {
    workflow,
    cells,
    result,
    errors: cells.flatMap((cell) => cell.error ?? []),
    async output(role = "main", index = -1) {
      const { outputs, kinds } = await result(index);
      return open({ hash: outputs[role], kind: kinds[role] });
    },
    async shown(index = -1) {
      const all = shownOf(await result(index));
      return Promise.all(
        all.map(async (one) => [one.fileName ?? one.mediaType ?? one.kind, await open(one)]),
      );
    },
  };
}

/** A server on the loopback that counts who connects to it. */
export async function startWitness() {
  const server = createServer((_, response) => response.end("secret"));
  const witness = {
    visits: 0,
    [Symbol.asyncDispose]: () => new Promise((done) => server.close(done)),
  };
  server.on("connection", () => witness.visits++);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  return Object.assign(witness, { port, url: `http://127.0.0.1:${port}/` });
}
