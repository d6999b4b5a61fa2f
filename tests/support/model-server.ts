/**
 * A stand-in for an OpenAI-compatible endpoint, on the loopback interface. It has the documented
 * shapes and limits of chat completions and embeddings, and no model: a test says what it answers.
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { serve } from "./served.ts";
import { openSite } from "./site.ts";

export const KEY = "sk-test-0123456789abcdef";

export function apiError(status, message, { code = null, headers } = {}) {
  const error = { message, type: "invalid_request_error", param: null, code };
  return Response.json({ error }, { status, headers });
}

/** Each completion counts as 10 tokens in and 3 out. */
export function completion(content, finish_reason = "stop", refusal = null) {
  return Response.json({
    id: "chatcmpl-1",
    object: "chat.completion",
    created: 1,
    model: "any",
    choices: [{ index: 0, message: { role: "assistant", content, refusal }, finish_reason }],
    usage: { prompt_tokens: 10, completion_tokens: 3, total_tokens: 13 },
  });
}

/** The items come last first, since only their `index` is promised. A text counts as 2 tokens. */
function embeddings({ input, model, encoding_format }, vectorOf) {
  if (input.length > 2048 || input.some((text) => text === "" || Buffer.byteLength(text) > 8192)) {
    return apiError(400, "The input is empty or too long.");
  }
  const data = input.map((text, index) => {
    const vector = Float32Array.from(vectorOf(text));
    const embedding = encoding_format === "base64"
      ? Buffer.from(vector.buffer).toString("base64")
      : [...vector];
    return { object: "embedding", index, embedding };
  });
  const usage = { prompt_tokens: 2 * input.length, total_tokens: 2 * input.length };
  return Response.json({ object: "list", data: data.reverse(), model, usage });
}

/**
 * A test sets `reply`, from the last message to a text, JSON or a `Response`; `vector`, from a text
 * to its numbers; and `intercept`, whose `Response` replaces the usual one. `calls` has the bodies.
 */
export function serveModel() {
  const model = {
    reset() {
      Object.assign(model, {
        calls: [],
        reply: (message) => `Re: ${message.split("\n\n").at(-1)}`,
        vector: (text) => [text.length, 1],
        intercept: () => undefined,
      });
    },
  };
  model.reset();
  const server = serve(async (request) => {
    const body = await request.json();
    const path = new URL(request.url).pathname;
    if (request.headers.get("Authorization") !== `Bearer ${KEY}`) {
      return apiError(401, `Incorrect API key provided: ${request.headers.get("Authorization")}`);
    }
    model.calls.push(body);
    const other = await model.intercept(body);
    if (other !== undefined) {
      return other;
    }
    if (path === "/v1/embeddings") {
      return embeddings(body, model.vector);
    }
    if (path !== "/v1/chat/completions") {
      return apiError(404, "Unknown path.");
    }
    const reply = await model.reply(body.messages.at(-1).content);
    return reply instanceof Response
      ? reply
      : completion(typeof reply === "string" ? reply : JSON.stringify(reply));
  });
  const variables = { OPENAI_BASE_URL: `${server.origin}/v1`, OPENAI_API_KEY: KEY };
  return Object.assign(model, server, { variables });
}

/** Runs a script, after loading `csv` if there is one, and gives its last cell with its rows. */
export async function runAs(user, script, csv) {
  const workflow = csv === undefined
    ? await user.workflow(script)
    : await user.workflow(`load "t.csv"\n${script}`, { "t.csv": csv });
  const { cells } = await workflow.run();
  const last = cells.at(-1);
  const error = cells.find((cell) => cell.error)?.error;
  const rows = error === undefined
    ? await user.rows(last.output).catch(() => undefined)
    : undefined;
  return {
    ...last,
    workflow,
    error,
    messages: last.messages.map(({ text }) => text),
    get rows() {
      assert.equal(error, undefined);
      return rows;
    },
    column(name) {
      return this.rows.map((row) => row[name]);
    },
  };
}

/** A site with an endpoint of its own. Each step has a new account, so nothing is stored for it. */
export async function openModelSite(test, variables = {}) {
  const model = serveModel();
  const site = await openSite({ variables: { ...model.variables, ...variables } });
  let accounts = 0;
  return {
    ...site,
    model,
    step: (name, body) =>
      test.step(name, async () => {
        model.reset();
        const user = await site.user(`user${++accounts}`);
        await body((script, csv) => runAs(user, script, csv), user);
      }),
    async [Symbol.asyncDispose]() {
      site[Symbol.dispose]();
      await model[Symbol.asyncDispose]();
    },
  };
}

export const csvOf = (header, ...rows) =>
  [header, ...rows.map((row) => [row].flat().map((one) => `"${one}"`).join(","))].join("\n");
