/** The app as a machine serves it. */
import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { createResponder } from "../routes/app.ts";
import type { Site } from "../routes/environment.ts";
import { drawingProcess } from "./drawing-process.ts";
import type { Machine } from "./machine.ts";
import { packed } from "./packing.ts";
import { answerRows } from "./steps/rows.ts";

export type Handler = (request: Request) => Response | Promise<Response>;

/** Starts a runtime's HTTP server. */
export type Listen = (
  handler: Handler,
  address: { readonly hostname: string; readonly port: number },
) => { readonly port: number; stop(): Promise<void> };

export const BUILT_APP = fileURLToPath(new URL("../../dist/web", import.meta.url));

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  ".css": "text/css; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
};

async function asset(path: string, request: Request): Promise<Response | undefined> {
  const packs = request.headers.get("Accept-Encoding")?.includes("gzip") ?? false;
  const bytes = await readFile(join(BUILT_APP, packs ? `${path}.gz` : path)).catch(() => undefined);
  const headers = {
    "Content-Type": MEDIA_TYPES[extname(path)] ?? "application/octet-stream",
    "Vary": "Accept-Encoding",
    ...packs && { "Content-Encoding": "gzip" },
  };
  return bytes && new Response(new Uint8Array(bytes), { headers });
}

const draw = drawingProcess();

export function handlerFor(machine: Machine, keepAlive: Site["keepAlive"] = () => {}): Handler {
  const respond = createResponder();
  // This starts no process: each row is an action, which is declined and left to a runner.
  const answers = { hostRows: answerRows, ...machine.answers };
  const site: Site = { ...machine, ...machine.settings, answers, asset, draw, keepAlive };
  return async (request) => packed(request, await respond(request, site));
}
