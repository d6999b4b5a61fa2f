/** What is paid for, and what happens when the endpoint fails. The client is the real one. */
import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { cliOn } from "../support/cli.ts";
import { folderWith } from "../support/folders.ts";
import {
  apiError,
  completion,
  csvOf,
  KEY,
  openModelSite,
  runAs,
  serveModel,
} from "../support/model-server.ts";
import { openSite } from "../support/site.ts";

const texts = (count) => csvOf("text", ...Array.from({ length: count }, (_, at) => `t${at + 1}`));

/** A pause of no length spares the tests the usual ones. */
const AT_ONCE = { headers: { "Retry-After": "0" } };

Deno.test("calls to a model", async (test) => {
  await using site = await openModelSite(test, { CAIRN_MODEL_CALLS: 30 });
  const { model, step } = site;
  const asked = () =>
    model.calls.splice(0).map(({ messages }) => messages.at(-1).content.split("\n\n").at(-1))
      .sort();
  async function estimate(user, workflow) {
    const { cells } = await workflow.run({ cells: "cheap" });
    const { planned, stored } = await user.json(
      "GET",
      `${workflow.path}/calls?cell=${cells.at(-1).id}`,
    );
    return { planned, stored };
  }

  await step("going from 10 rows to 20 pays for 10, as was said before", async (run, user) => {
    await run("filter 1-10\nprompt Go", texts(20));
    assert.equal(asked().length, 10);
    const workflow = await user.workflow('load "t.csv"\nprompt Go', { "t.csv": texts(20) });
    assert.deepEqual(await estimate(user, workflow), { planned: 10, stored: 10 });
    assert.deepEqual(asked(), []);
    const events = await Array.fromAsync(await workflow.events());
    assert.deepEqual(asked(), Array.from({ length: 10 }, (_, at) => `t${at + 11}`));
    const usages = events.filter(({ type }) => type === "usage").map(({ usage }) => usage);
    assert.deepEqual(usages.map(({ calls }) => calls), [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    assert.equal(events.findLast(({ type }) => type === "progress").fraction, 1);
    const { usage, id } = events.at(-1).cells[1];
    assert.deepEqual(usage, {
      planned: 10,
      stored: 10,
      calls: 10,
      inputTokens: 100,
      outputTokens: 30,
    });
    assert.equal(await user.json("GET", `${workflow.path}/calls?cell=${id}`), null);
  });

  await step("equal rows are one call, and another account pays for its own", async (run) => {
    assert.equal((await run("prompt Go", csvOf("text", "t1", "t1"))).rows.length, 2);
    assert.deepEqual(asked(), ["t1"]);
  });

  await step("an estimate counts passes, groups and repetitions", async (_, user) => {
    for (
      const [line, planned] of [
        ["prompt A ==== B", 6],
        ["group by text :: prompt C", 3],
        ["repeat :: prompt ((D E D))", 6],
        ["repeat :: magnetise column=text similarity=((0.5 0.6)) x, y", 1],
      ]
    ) {
      const workflow = await user.workflow(`load "t.csv"\n${line}`, { "t.csv": texts(3) });
      assert.equal((await estimate(user, workflow)).planned, planned, line);
      await workflow.run();
      assert.equal(model.calls.splice(0).length, planned, line);
    }
  });

  await step("a cancelled run loses nothing that was answered", async (_, user) => {
    const workflow = await user.workflow('load "t.csv"\nprompt Go', { "t.csv": texts(5) });
    const gate = Promise.withResolvers();
    model.reply = (message) => /t[45]/.test(message) ? gate.promise : "Yes";
    for await (const { type, usage, cells } of await workflow.events()) {
      if (type === "usage" && usage.calls === 3) {
        await user.json("DELETE", `${workflow.path}/run`);
      }
      assert.equal(cells?.[1].status ?? "cancelled", "cancelled");
    }
    gate.resolve("Late");
    model.reset();
    const { cells } = await workflow.run();
    assert.deepEqual(asked(), ["t4", "t5"]);
    const rows = await user.rows(cells[1].output);
    assert.deepEqual(rows.map(({ text }) => text), ["Yes", "Yes", "Yes", "Re: t4", "Re: t5"]);
  });

  await step(
    "a bad answer is a caveat on its row, and that row alone is retried",
    async (run, user) => {
      const json = { headers: { "Content-Type": "application/json" } };
      const faults = {
        t2: [() => completion("It was the be", "length"), /cut off at the model's limit/],
        t3: [() => '[{"a": 1}, {"a', /starts as JSON, but is not valid/],
        t4: [() => completion(null, "stop", "No."), /refused/],
        t5: [() => apiError(400, "Too many tokens"), /status 400: Too many tokens\./],
        t6: [() => apiError(500, "Oops", AT_ONCE), /status 500: Oops\./],
        t7: [() => new Response('{"choices": [{"mess', json), /not JSON, or was cut off/],
        t8: [() => Response.json({ choices: [] }), /not a chat completion/],
      };
      model.reply = (message) => faults[message.slice(-2)]?.[0]() ?? "Fine";
      const first = await run("prompt Go", texts(9));
      assert.deepEqual(first.column("text"), ["Fine", ...Array(7).fill(null), "Fine"]);
      assert.match(first.messages[1], /^The model gave no answer for 7 rows\. Row 2 /);
      const { columns } = await user.json("GET", `/objects/${first.output}`);
      const { notes } = await user.json("GET", `/objects/${columns[2].chunks[0].caveats}`);
      Object.values(faults).forEach(([, pattern], at) => {
        const { code, message } = notes.find(({ rows }) => rows.includes(at + 1));
        assert.equal(code, "unanswered");
        assert.match(message, pattern);
      });

      model.reset();
      assert.equal((await run("prompt Go overwrite=none", texts(9))).status, "reused");
      const retried = await run("prompt Go overwrite=failed", texts(9));
      assert.deepEqual(asked(), Object.keys(faults));
      assert.deepEqual(retried.column("text").slice(0, 2), ["Fine", "Re: t2"]);
    },
  );

  await step("new=true, overwrite=all and a refresh each ask once more", async (run) => {
    let count = 0;
    model.reply = () => `Answer ${++count}`;
    const answers = [];
    for (
      const option of [
        "",
        "new=true",
        "new=true",
        "overwrite=all refreshed=1",
        "refreshed=2",
        "new=false",
      ]
    ) {
      answers.push(...(await run(`prompt Go ${option}`, texts(1))).column("text"));
    }
    assert.deepEqual(answers.map((text) => text.at(-1)).join(""), "122341");
  });

  await step(
    "no more than four calls are under way, and all wait out a Retry-After",
    async (run) => {
      const full = Promise.withResolvers();
      const times = [];
      let underWay = 0;
      let most = 0;
      model.reply = async () => {
        const number = times.push(Date.now());
        most = Math.max(most, ++underWay);
        number === 4 && full.resolve();
        await full.promise;
        underWay--;
        return number <= 4
          ? apiError(429, "Slow down", { headers: { "Retry-After": "0.3" } })
          : "Fine";
      };
      assert.deepEqual((await run("prompt Go", texts(8))).column("text"), Array(8).fill("Fine"));
      assert.equal(most, 4);
      assert.equal(times.length, 12);
      assert.ok(times[4] - times[3] >= 295, `It waited ${times[4] - times[3]} ms.`);
    },
  );

  await step("what no other call would mend fails the cell, with its cause", async (run) => {
    for (
      const [response, pattern] of [
        [() => apiError(404, "No such model"), /404: No such model\. Check the model's name/],
        [() => apiError(429, "Pay", { code: "insufficient_quota" }), /Add credit/],
        [() => apiError(429, "", { headers: { "Retry-After": "3600" } }), /pause of 60 minutes/],
        [() => new Response(null, { status: 307, headers: { Location: "/other" } }), /status 307/],
        [() => apiError(503, "Down", AT_ONCE), /6 model calls in a row failed/],
        [() => apiError(400, "Bad temperature"), /No call .* was answered.*Bad temperature.*=1/],
      ]
    ) {
      model.intercept = response;
      assert.match((await run("prompt Go", texts(12))).error, pattern);
    }
    assert.ok(!model.asked.includes("/other"));
    model.reset();
    assert.match((await run("prompt Go", texts(31))).error, /needs 31 model calls.*30 calls/);
    assert.deepEqual(asked(), []);
  });

  await step("embeddings come in batches, and each text is paid for once", async (run) => {
    const inputs = () =>
      model.calls.splice(0).map(({ input }) => input.length).sort((a, b) => a - b);
    await run("filter text resembles t1", texts(300));
    assert.ok(model.calls.every((call) => call.encoding_format === "base64"));
    assert.equal(model.calls[0].model, "text-embedding-3-large");
    assert.deepEqual(inputs(), [44, 256]);
    const { usage } = await run("cluster number=2", texts(310));
    assert.deepEqual(inputs(), [10]);
    assert.deepEqual(usage, {
      planned: 1,
      stored: 300,
      calls: 1,
      inputTokens: 20,
      outputTokens: 0,
    });
    await run("cluster number=2 model=small", texts(3));
    assert.deepEqual(model.calls.map((call) => call.model), ["text-embedding-3-small"]);
  });

  await step("a long text is embedded in pieces, and a refused batch in halves", async (run) => {
    assert.equal((await run("cluster", csvOf("text", "é ".repeat(6000) + "end"))).rows.length, 1);
    assert.ok(model.calls[0].input.length > 1);
    model.intercept = ({ input }) => input.length > 2 ? apiError(413, "Too many") : undefined;
    assert.equal((await run("cluster", texts(7))).rows.length, 7);
    model.intercept = ({ input }) => input.includes("t9") ? apiError(400, "Refused") : undefined;
    assert.match((await run("cluster", texts(10))).error, /no embedding for "t9".*Refused/);
  });

  await step("embeddings may come as numbers, but must be whole", async (run) => {
    const giving = (...embeddings) => () =>
      Response.json({ data: embeddings.map((embedding, index) => ({ index, embedding })) });
    model.intercept = giving([1, 0], "AAAA");
    assert.match((await run("cluster", texts(2))).error, /lacks an embedding/);
    model.intercept = giving([1, 0], [0, 1]);
    assert.deepEqual((await run("cluster", texts(2))).column("cluster_id"), [1, 2]);
  });

  await step("the key is in nothing that is stored or said", async (run) => {
    model.reply = (message) => message.endsWith("1") ? `It is ${KEY}` : apiError(400, `Bad ${KEY}`);
    const outcome = await run("prompt Go", texts(2));
    assert.deepEqual(outcome.column("text"), ["It is [key]", null]);
    assert.match(outcome.messages[1], /Bad \[key\]/);
    const files = readdirSync(site.data, { recursive: true }).map((name) => join(site.data, name))
      .filter((path) => statSync(path).isFile()).map((path) => readFileSync(path));
    assert.ok(files.some((bytes) => bytes.includes("It is [key]")));
    assert.ok(!files.some((bytes) => bytes.includes(KEY)));
  });
});

Deno.test("a host's set-up decides the model, and says what it lacks", async () => {
  await using model = serveModel();
  const folder = folderWith();
  async function runWith(variables, script) {
    using site = await openSite({ variables, data: folder.path });
    return await runAs(site.owner, script, texts(2));
  }
  const keyAlone = { OPENAI_API_KEY: KEY };
  assert.match(
    (await runWith(keyAlone, "prompt Go")).error,
    /Set OPENAI_BASE_URL and OPENAI_API_KEY/,
  );
  const wrong = await runWith({ ...model.variables, OPENAI_API_KEY: "wrong-key" }, "prompt Go");
  assert.match(wrong.error, /status 401.*check OPENAI_API_KEY/);
  assert.doesNotMatch(wrong.error, /wrong-key/);
  await runWith({ ...model.variables, CAIRN_CHAT_MODEL: "mine" }, "prompt Go");
  assert.equal(model.calls[0].model, "mine");

  const lexical = await runWith(keyAlone, "cluster");
  const embedded = await runWith(model.variables, "cluster");
  assert.match(lexical.messages[0], /^Similarity is lexical/);
  assert.match(embedded.messages[0], /text-embedding-3-large/);
  assert.notEqual(lexical.key, embedded.key);
  folder[Symbol.dispose]();
});

Deno.test("the command line says what a run will cost and did, and retries failed rows", async () => {
  await using model = serveModel();
  using folder = folderWith({ "t.csv": texts(3), "w.cairn": 'load "t.csv"\n' });
  const file = join(folder.path, "w.cairn");
  const cairn = cliOn(join(folder.path, "data"), model.variables);
  await cairn.ok("run", file);
  Deno.writeTextFileSync(file, 'load "t.csv"\nprompt Say "it" back, don\'t add # why\n');
  assert.match(await cairn.ok("plan", file), /line 2 .* it will make 3 model calls/);
  assert.equal(model.calls.length, 0);

  model.reply = (message) => message.endsWith("t2") ? completion("Cut", "length") : "Fine";
  const { stderr } = await cairn.call("run", file);
  assert.match(stderr, /^line 2: It will make 3 model calls\.\n/);
  assert.match(stderr, /It made 3 model calls, which used 30 input tokens and 9 output tokens\./);
  assert.match(stderr, /warning: The model gave no answer for 1 row/);

  model.reset();
  await cairn.ok("refresh", file, "--failed");
  assert.match(readFileSync(file, "utf8"), /don't add overwrite=failed refreshed=\S+ # why/);
  const retry = await cairn.call("run", file, "--format", "json");
  assert.match(retry.stderr, /will make 1 model call, reusing 2 stored answers/);
  assert.deepEqual(JSON.parse(retry.stdout).map(({ text }) => text), ["Fine", "Re: t2", "Fine"]);

  await cairn.ok("refresh", file);
  assert.equal((await cairn.json("plan", file)).cells[1].calls, 3);
});
