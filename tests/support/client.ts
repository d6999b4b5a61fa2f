import assert from "node:assert/strict";

/** A caller of the API, in this process or over HTTP. Without a token it is anonymous. */
export class Client {
  constructor(fetcher, origin, token) {
    Object.assign(this, { fetcher, origin, token });
  }

  as(token) {
    return new Client(this.fetcher, this.origin, token);
  }

  /** A caller that keeps cookies, as a browser does. `visit` goes to any address of the site. */
  withCookies() {
    const jar = new Map();
    const fetcher = async (request) => {
      request.headers.set("Cookie", [...jar].map((pair) => pair.join("=")).join("; "));
      const response = await this.fetcher(request);
      for (const cookie of response.headers.getSetCookie()) {
        const [, name, value] = /^([^=]*)=([^;]*)/.exec(cookie);
        value === "" ? jar.delete(name) : jar.set(name, value);
      }
      return response;
    };
    const visit = (url, init) =>
      fetcher(new Request(new URL(url, this.origin), { redirect: "manual", ...init }));
    return Object.assign(new Client(fetcher, this.origin), { jar, visit });
  }

  /** The same user, through a new token with these limits. */
  async limited(limits) {
    return this.as((await this.json("POST", "/tokens", { name: "Test", ...limits })).secret);
  }

  /** A plain object as the body is sent as JSON. */
  send(method, path, body, headers = {}) {
    const isJson = body?.constructor === Object;
    return this.fetcher(
      new Request(`${this.origin}/api/v1${path}`, {
        method,
        body: isJson ? JSON.stringify(body) : body,
        headers: {
          ...this.token && { Authorization: `Bearer ${this.token}` },
          ...isJson && { "Content-Type": "application/json" },
          ...headers,
        },
      }),
    );
  }

  async status(...request) {
    const response = await this.send(...request);
    await response.body?.cancel();
    return response.status;
  }

  /** The JSON of an answer that must be a success. */
  async json(...request) {
    const response = await this.send(...request);
    const text = await response.text();
    assert.ok(response.ok, `${request[0]} ${request[1]} gave ${response.status}: ${text}`);
    return text === "" ? undefined : JSON.parse(text);
  }

  /** The problem document of an answer that must be an error of this status. */
  async problem(status, ...request) {
    const response = await this.send(...request);
    const problem = await response.json();
    assert.equal(response.status, status, JSON.stringify(problem));
    assert.equal(response.headers.get("Content-Type"), "application/problem+json");
    assert.doesNotMatch(problem.detail, /\.ts:\d|\n\s+at /, "it shows no stack");
    return problem;
  }

  rows(hash, query = "") {
    return this.json("GET", `/tables/${hash}${query}`);
  }

  async workflow(script = "", files = {}) {
    const { id } = await this.json("POST", "/workflows", { title: "Test", script });
    const workflow = this.open(id);
    for (const [name, content] of Object.entries(files)) {
      await workflow.upload(name, content);
    }
    return workflow;
  }

  open(id, branch = "main") {
    const path = `/workflows/${id}/branches/${branch}`;
    return {
      id,
      path,
      upload: (name, body) => this.json("PUT", `${path}/files/${encodeURIComponent(name)}`, body),
      save: (script) => this.json("PUT", `${path}/script`, script),
      edit: (...edits) => this.json("POST", `${path}/edits`, { edits }),
      script: async () => (await this.send("GET", `${path}/script`)).text(),
      view: () => this.json("GET", path),
      run: (options) => this.json("POST", `${path}/run`, options),
      share: (options) => this.json("POST", `/workflows/${id}/shares`, options),
      /** Gives a role to a user of `site.user`. */
      admit: (user, role) =>
        this.json("PUT", `/workflows/${id}/members/${user}@cairn.invalid`, { role }),
      /** The events of a run, as they come. */
      events: async () => eventsOf(await this.send("POST", `${path}/run`, undefined, SSE)),
    };
  }
}

const SSE = { Accept: "text/event-stream" };

async function* eventsOf(response) {
  let rest = "";
  for await (const piece of response.body.pipeThrough(new TextDecoderStream())) {
    const messages = (rest + piece).split("\n\n");
    rest = messages.pop();
    for (
      const [, type, data] of messages.map((text) => /^event: (.*)\ndata: (.*)/.exec(text) ?? [])
    ) {
      if (type !== undefined) {
        yield { type, ...JSON.parse(data) };
      }
    }
  }
}

export const statusesOf = (report) => report.cells.map((cell) => cell.status).join(" ");
