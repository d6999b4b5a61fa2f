/** The built app. Its scripts and styles have hashes in their names, so they can be kept for ever. */
import { readShare } from "../../db/shares.ts";
import { readObject } from "../chain/store.ts";
import { readDraft } from "../execute/revisions.ts";
import { API_PREFIX, type Request } from "./environment.ts";
import { PAGE_POLICY, withHead } from "./page-head.ts";
import { notFound } from "./problems.ts";

const APP_PATH = /^\/(?:view|workflows\/[^/]+|account(?:\/[^/]+)*)?$/;
const HASHED_PATH = /^\/assets\/[\w.-]+$/;
const PLAIN_PATH = /^\/(?:offline\.js|samples\/[\w.-]+)$/;

/** The thread that lays maps out may compile Graphviz, and can reach nothing. */
const LAYOUT_PATH = /^\/assets\/layout-worker-\w+\.js$/;
const LAYOUT_POLICY = "default-src 'none'; script-src 'wasm-unsafe-eval'";

/** Nothing if there is no such share: the ordinary page then says so. */
async function sharedPage(c: Request): Promise<Response | undefined> {
  const { site } = c.env;
  const found = await readShare(site.catalog, c.req.query("share") ?? "");
  // A request without headers gets the page unpacked.
  const file = found && await site.asset("/index.html", new globalThis.Request(c.req.url));
  if (found === undefined || file === undefined) {
    return undefined;
  }
  const { share, workflow, branch } = found;
  const head = branch?.head ??
    (await readObject(site.objects, share.snapshot, "snapshot")).revision;
  const page = withHead(await file.text(), {
    title: workflow.title,
    draft: (await readDraft(site, head)).draft,
    address: `${API_PREFIX}/shares/${share.id}`,
    tags: share.visibility === "link" ? ['<meta name="robots" content="noindex">'] : [],
  });
  return new Response(page, { headers: { "Content-Type": "text/html; charset=utf-8" } });
}

export async function servePage(c: Request): Promise<Response> {
  const { path } = c.req;
  const isApp = APP_PATH.test(path);
  const isHashed = HASHED_PATH.test(path);
  if (!isApp && !isHashed && !PLAIN_PATH.test(path)) {
    throw notFound("page");
  }
  // A fault here costs only the preview. The page meets it again, and shows it.
  const shared = path === "/view" ? await sharedPage(c).catch(c.env.site.logFault) : undefined;
  const file = shared ?? await c.env.site.asset(isApp ? "/index.html" : path, c.req.raw);
  if (file === undefined) {
    throw notFound("page");
  }
  const response = new Response(file.body, file);
  const lasting = shared ? "private, no-cache" : "no-cache";
  response.headers.set("Cache-Control", isHashed ? "public, max-age=31536000, immutable" : lasting);
  const policy = LAYOUT_PATH.test(path) ? LAYOUT_POLICY : PAGE_POLICY;
  response.headers.set("Content-Security-Policy", `${policy}; frame-ancestors 'none'`);
  return response;
}
