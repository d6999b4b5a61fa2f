import { OWNER } from "../../db/accounts.ts";
import { handlerFor } from "../../functions/hosts/site.ts";
import { signInLink } from "../../functions/routes/auth.ts";
import { openSite } from "./site.ts";

/** A server on a free loopback port, closed by `await using`. It notes the paths that are asked. */
export function serve(handler) {
  const asked = [];
  const stopping = new AbortController();
  const options = { hostname: "127.0.0.1", port: 0, signal: stopping.signal, onListen() {} };
  const server = Deno.serve(options, (request) => {
    asked.push(new URL(request.url).pathname);
    return handler(request);
  });
  return {
    asked,
    origin: `http://127.0.0.1:${server.addr.port}`,
    async [Symbol.asyncDispose]() {
      stopping.abort();
      await server.finished;
    },
  };
}

/** The in-process site, where a browser can reach it. */
export async function serveSite(options) {
  const site = await openSite(options);
  const handler = handlerFor(site.machine);
  const unavailable = new Set();
  const server = serve((request) =>
    unavailable.has(new URL(request.url).pathname)
      ? new Response(null, { status: 503 })
      : handler(request)
  );
  return {
    ...site,
    ...server,
    /** Paths that are answered with 503. `page.route` misses what a page sends as it is left. */
    unavailable,
    /** Shares a new workflow, and gives the address of its page. */
    async shared(script, files, visibility = "link") {
      const { id } = await (await site.owner.workflow(script, files)).share({ visibility });
      return `${server.origin}/view?share=${id}`;
    },
    async signIn(page) {
      const { machine } = site;
      const link = await signInLink(
        { ...machine, ...machine.settings },
        server.origin,
        OWNER.email,
      );
      await page.goto(link);
    },
    async [Symbol.asyncDispose]() {
      await server[Symbol.asyncDispose]();
      site[Symbol.dispose]();
    },
  };
}
