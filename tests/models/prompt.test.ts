/** What `prompt` sends, and the table that it makes of the answers. */
import assert from "node:assert/strict";
import { isBrokenJson, rowsOfAnswer } from "../../functions/commands/models/answer-rows.ts";
import { quoteFinder } from "../../functions/commands/models/quotes.ts";
import { csvOf, openModelSite } from "../support/model-server.ts";

const TWO = csvOf("ID,text", ["a", "Rain came"], ["b", "Crops grew"]);

const LOREM = "Lorem ipsum dolor sit amet, consectetur adipiscing elit, sed do eiusmod tempor " +
  "incididunt ut labore et dolore magna aliqua. Ut enim ad minim veniam, quis nostrud " +
  "exercitation ullamco laboris nisi ut aliquip ex ea commodo consequat. Duis aute irure dolor " +
  "in reprehenderit in voluptate velit esse cillum dolore eu fugiat nulla pariatur. Excepteur " +
  "sint occaecat cupidatat non proident, sunt in culpa qui officia deserunt mollit anim id est " +
  "laborum.";

Deno.test("prompt", async (test) => {
  await using site = await openModelSite(test);
  const { model, step } = site;
  const sent = () => model.calls.map(({ messages }) => messages.at(-1).content).sort();

  await step("answers each row in text, and marks the answer as model-made", async (run, user) => {
    const { rows, output, messages } = await run("prompt Say it back", TWO);
    const common = { iteration: 1, instruction: "Say it back" };
    assert.deepEqual(rows, [
      { ...common, id: "a", original_text: "Rain came", text: "Re: Rain came" },
      { ...common, id: "b", original_text: "Crops grew", text: "Re: Crops grew" },
    ]);
    assert.deepEqual(model.calls.find((call) => JSON.stringify(call).includes("Rain")), {
      model: "gpt-4o-mini",
      temperature: 0,
      messages: [
        {
          role: "system",
          content: "You are an AI assistant specialized in document analysis and summarization.",
        },
        { role: "user", content: "Say it back\n\nRain came" },
      ],
    });
    const { columns } = await user.json("GET", `/objects/${output}`);
    assert.deepEqual(columns.map(({ name, caveats }) => [name, caveats?.[0].code]), [
      ["iteration", undefined],
      ["id", undefined],
      ["original_text", undefined],
      ["text", "model-made"],
      ["instruction", undefined],
    ]);
    assert.deepEqual(messages, [
      "Made by the model gpt-4o-mini: 2 answers, of 20 input tokens and 6 output tokens.",
    ]);
  });

  await step("takes its options before and after the instructions", async (run) => {
    const { rows } = await run(
      "filter 1\nprompt temperature=0.5 model=foo column=ID instructions=Don't be long system=Be brief",
      TWO,
    );
    assert.deepEqual(model.calls, [{
      model: "foo",
      temperature: 0.5,
      messages: [
        { role: "system", content: "Be brief" },
        { role: "user", content: "Don't be long\n\na" },
      ],
    }]);
    assert.equal(rows[0].text, "Re: a");
  });

  await step("makes a pass of each part between ====, in one conversation", async (run) => {
    const { rows } = await run(
      "filter 1\nprompt model=foo some instructions ==== some more instructions ==== even more instructions.",
      TWO,
    );
    assert.deepEqual(
      rows.map(({ iteration, instruction, text }) => [iteration, instruction, text]),
      [
        [1, "some instructions", "Re: Rain came"],
        [2, "some more instructions", "Re: some more instructions"],
        [3, "even more instructions.", "Re: even more instructions."],
      ],
    );
    assert.deepEqual(model.calls[2].messages.slice(1), [
      { role: "user", content: "some instructions\n\nRain came" },
      { role: "assistant", content: "Re: Rain came" },
      { role: "user", content: "some more instructions" },
      { role: "assistant", content: "Re: some more instructions" },
      { role: "user", content: "even more instructions." },
    ]);
  });

  await step("takes instructions from a column, a stored result or a parameter", async (run) => {
    await run("prompt", csvOf("text,prompt", ["one", "Shout"], ["two", "Whisper"]));
    await run('parameter how = "Sing"\nfilter 1\nprompt how', TWO);
    await run(
      "store all\nfilter 2\nselect text\nstore foo\nrecall all\nfilter 1\nprompt instructions=foo",
      TWO,
    );
    assert.deepEqual(sent(), [
      "Crops grew\n\nRain came",
      "Shout\n\none",
      "Sing\n\nRain came",
      "Whisper\n\ntwo",
    ]);
    assert.match((await run("prompt", TWO)).error, /prompt has no instructions/);
    assert.match((await run("prompt Go", "a\n1")).error, /no column "text"/);
  });

  await step(
    "expands templates, with the words around them in the outer passes",
    async (run, user) => {
      await user.json("PUT", "/texts/p1", "do x do y");
      await user.json("PUT", "/texts/xy", "do u do v\n====\ndo w");
      const instructions = async (line) =>
        (await run(`filter 1\n${line}`, TWO)).column("instruction");
      assert.deepEqual(await instructions("prompt model=foo foo [p1] bar"), ["foo do x do y bar"]);
      assert.deepEqual(await instructions("prompt baz [xy] bat"), ["baz do u do v", "do w bat"]);
      for (const lists of ["(([p1] [xy]))", "[((p1 xy))]"]) {
        assert.deepEqual(await instructions(`repeat :: prompt ${lists}`), [
          "do x do y",
          "do u do v",
          "do w",
        ]);
      }
      assert.deepEqual(await instructions('repeat :: prompt (("one prompt" "another prompt"))'), [
        "one prompt",
        "another prompt",
      ]);
    },
  );

  await step("starts from nothing, or from a printed text", async (run) => {
    model.reply = () => [{ Title: "A", Joke: "ha" }, { Title: "B", Joke: "ho" }];
    const instruction = "Give me jokes, with a column for the title and one for the joke";
    assert.deepEqual((await run(`prompt ${instruction}`)).rows, [
      { iteration: 1, title: "A", joke: "ha", instruction },
      { iteration: 1, title: "B", joke: "ho", instruction },
    ]);
    assert.match(sent()[0], /give it as JSON/);
    model.reset();
    assert.equal((await run("select text\nprint\nprompt Sum up", TWO)).rows.length, 1);
    assert.match(sent().join("|"), /^Sum up\n\n[^|]*Rain came[^|]*Crops grew/);
  });

  await step("repeats a row for each row of its answer, and sends no blank", async (run) => {
    model.reply = (message) =>
      message.includes("Rain") ? '```json\n[{"n": 1, "id": "x"}, {"n": 2.5}]\n```' : [];
    const { rows, messages } = await run("prompt Go", `${TWO}\nc,`);
    const common = {
      iteration: 1,
      original_id: "a",
      original_text: "Rain came",
      instruction: "Go",
    };
    assert.deepEqual(rows, [
      { ...common, n: 1, id: "x" },
      { ...common, n: 2.5, id: null },
      { iteration: 1, original_id: "c", original_text: null, n: null, id: null, instruction: null },
    ]);
    assert.deepEqual(messages.slice(1), [
      "Sent nothing for 1 blank row.",
      "Left out 1 row whose answer is an empty table.",
    ]);
    assert.equal(model.calls.length, 2);
  });

  await step("works on groups, and on its own output", async (run) => {
    const grouped = await run("group by ID :: prompt Go", TWO);
    assert.deepEqual(grouped.column("text"), ["Re: Rain came", "Re: Crops grew"]);
    const twice = await run("filter 1\nprompt Go\nprompt Again", TWO);
    assert.deepEqual(twice.column("original_text"), ["Re: Rain came"]);
    assert.deepEqual(twice.column("text"), ["Re: Re: Rain came"]);
  });

  await step("finds the statement of each quote in a chunk", async (run) => {
    const statements = csvOf("statement_id,text", ["A_1", "blah blah"], ["A_2", "we had problems"]);
    model.reply = () => [{ quote: "had problms" }, { quote: "nothing of the kind" }];
    const { rows, messages } = await run("chunk\nprompt Quote", statements);
    const common = {
      iteration: 1,
      original_text: "((statement_id A_1:)) blah blah\n((statement_id A_2:)) we had problems",
      instruction: "Quote",
    };
    assert.deepEqual(rows, [
      {
        ...common,
        statement_id: "A_2",
        quote: "had problems",
        original_quote: "had problms",
        quote_start: 3,
        quote_end: 15,
      },
      {
        ...common,
        statement_id: "A_1,A_2",
        quote: "nothing of the kind",
        original_quote: "nothing of the kind",
        quote_start: 0,
        quote_end: 0,
      },
    ]);
    assert.match(messages.at(-1), /Could not find 1 quote/);
  });

  await step("a map marks a quote that was not found, after simplify too", async (run, user) => {
    model.reply = () => [
      { cause: "A", effect: "B", quote: "Rain came" },
      { cause: "B", effect: "C", quote: "Invented" },
    ];
    for (
      const [line, expected] of [
        ["", [["Rain came", false], ["Invented", true]]],
        ["simplify anchors=A, C type=paths", [["Rain came (...) Invented", true]]],
        ["filter quote_end > mean(quote_end)", [["Rain came", undefined]]],
        ["filter 1", [["Rain came", undefined]]],
      ]
    ) {
      const { output, messages } = await run(`filter 1\nprompt Code\n${line}\nmap`, TWO);
      const rows = await user.rows((await user.json("GET", `/objects/${output}`)).data);
      assert.deepEqual(rows.map(({ quote, unlocated }) => [quote, unlocated]), expected);
      assert.match(messages.join(), /have caveats, in .*"quote"/);
    }
  });

  await step("warns if a chunk leaves it open whose a quote is", async (run) => {
    const statements = csvOf(
      "statement_id,source_id,text",
      [1, "Ann", "It was dry"],
      [2, "Bo, senior", "It rained"],
      [3, "Bo, senior", "We left"],
    );
    model.reply = (message) => message.includes("We left") ? [{ quote: "We left" }] : [];
    const mixed = await run("chunk\nprompt Quote", statements);
    assert.match(mixed.messages.at(-1), /^For 1 quote, source_id lists all the sources/);
    const apart = await run("group by source_id :: chunk\nprompt Quote", statements);
    assert.deepEqual(apart.rows.map((row) => [row.statement_id, row.source_id]), [[
      3,
      "Bo, senior",
    ]]);
    assert.doesNotMatch(apart.messages.join(), /source_id/);
  });

  await step(
    "gives quotes that join to their statements, and can be highlighted",
    async (run, user) => {
      const statements = csvOf("statement_id,who,text", [1, "Ann", "It was dry"], [
        2,
        "Bo",
        "😀 so we left early",
      ]);
      model.reply = () => [{ cause: "drought", effect: "leaving", quote: "We left" }];
      const coded =
        "store said\nchunk\nprompt Code\nselect statement_id cause effect quote_start quote_end";
      assert.deepEqual(
        (await run(`${coded}\njoin said on statement_id`, statements)).column("who"),
        ["Bo"],
      );
      const { output } = await run(
        `${coded}\nstore found\nrecall said\nprint highlights=found`,
        statements,
      );
      assert.match(
        JSON.stringify(await user.json("GET", `/objects/${output}`)),
        /so \[1\] \*\*we left\*\* early/,
      );
    },
  );
});

Deno.test("a quote is found across ellipses, at its closest start and end", () => {
  const quote = "consectetur adipiscing elit, (...) Excepteur sint occaecat cupidatat " +
    "(...)non proident, sunt in culpa qui";
  const expected = {
    index: undefined,
    start: LOREM.indexOf("consectetur"),
    end: LOREM.indexOf(" officia"),
    quote: "consectetur adipiscing elit, (...) Excepteur sint occaecat cupidatat (...) " +
      "non proident, sunt in culpa qui",
  };
  const find = quoteFinder(LOREM);
  assert.deepEqual(find(quote), expected);
  assert.deepEqual(
    find(quote.replace("(...)", "( . . . )").replace("adipiscing", "adipising")),
    expected,
  );
  assert.equal(find("in culpa qui (...) consectetur adipiscing"), undefined);
  const { start, end } = quoteFinder("the rain fell. the rain fell and we left. we left")(
    "the rain (...) we left",
  );
  assert.deepEqual([start, end], [15, 40]);
});

Deno.test("a quote's offsets count from its statement, whatever else is in brackets", () => {
  const placeIn = (text, columns) => {
    const { index, start, end } = quoteFinder(text, columns)("we left");
    return [index?.value, start, end];
  };
  assert.deepEqual(placeIn("((statement_id 7:)) ((note: sigh)) we left"), ["7", 15, 22]);
  assert.deepEqual(placeIn("((statement_id: 7)): so we left"), ["7", 3, 10]);
  assert.deepEqual(placeIn("((statement_id 7:)) ((who: Bo)): so we left", ["who"]), ["7", 3, 10]);
  assert.deepEqual(placeIn("((chunk_number: 1)) no\n((chunk_number: 2)) WE  left"), [
    undefined,
    0,
    8,
  ]);
});

Deno.test("an answer is read as rows in the shapes that models give", () => {
  const read = (answer) => rowsOfAnswer(answer).map((row) => Object.fromEntries(row));
  const rows = [{ a: 1, b: "x" }, { a: 2, b: "y" }];
  const json = JSON.stringify(rows);
  for (
    const answer of [
      json,
      `Here it is:\n\`\`\`json\n${json}\n\`\`\`\nAnything else?`,
      `<think>Maybe {"a": 0}</think>${json}`,
      `Sure: ${json}`,
      `From [1]:\n${json}\nSee [2], and {this}.`,
      `{"rows": ${json}}\nLeft out: {none}`,
      `{"rows": ${json}}`,
      '{"A": [1, 2], "b": ["x", "y"]}',
      '[["a", "b"], [1, "x"], [2, "y"]]',
      '{"a": 1, "b": "x"}\n{"a": 2, "b": "y"}',
      "A table:\n\n| **A** | b |\n|---|:-:|\n| 1 | x |\n| 2 | y |\n\nDone.",
      "```\n| a | b |\r\n| - | - |\r\n| 1 | x |\r\n| 2 | y |\r\n```",
    ]
  ) {
    assert.deepEqual(read(answer), rows, answer);
    assert.equal(isBrokenJson(answer), false, answer);
  }
  for (const text of ["[laughs] No.", "[1] Smith", 'He typed {"a" and left.', "a | b", "42"]) {
    assert.deepEqual(read(text), [{ text }]);
    assert.equal(isBrokenJson(text), false, text);
  }
  for (
    const broken of [
      '[{"a": 1}, {"a"',
      "```json\n[{a: 1}]\n```",
      "{'a': 1}",
      '[{"a": 1}, {"a": 2}',
      '{"a": 1}\n{"a": }',
    ]
  ) {
    assert.equal(isBrokenJson(broken), true, broken);
  }
});
