/** Request bodies within limits, and response bodies from pieces. */
import type { Next } from "hono";
import { ProblemError } from "../chain/problem.ts";
import { JsonScanner } from "../formats/json-scanner.ts";
import { joinBytes } from "../formats/source.ts";
import type { Request } from "./environment.ts";
import { Refusal } from "./problems.ts";

/** Room for the longest workflow text, in any script and escaped as JSON. */
const LARGEST_MESSAGE_BYTES = 8 << 20;

function describeSize(bytes: number): string {
  return bytes % 2 ** 20 === 0 ? `${bytes / 2 ** 20} MB` : `${bytes} bytes`;
}

/** The body in pieces. One that says it is too long is refused before any of it is read. */
export async function* limitedBody(c: Request, most: number): AsyncGenerator<Uint8Array> {
  const tooLarge = () =>
    new Refusal(413, `The body is larger than this host's limit of ${describeSize(most)}.`);
  const stated = c.req.header("Content-Length");
  if (Number(stated) > most) {
    throw tooLarge();
  }
  let size = 0;
  try {
    // What is left of a refused body is the host's to deal with; see `hosts/lingering.ts`.
    for await (const piece of c.req.raw.body?.values({ preventCancel: true }) ?? []) {
      size += piece.length;
      if (size > most) {
        break;
      }
      yield piece;
    }
  } catch {
    throw new Refusal(400, "The connection broke before the body was whole. Nothing was saved.");
  }
  if (size > most) {
    throw tooLarge();
  }
  if (size < Number(stated)) {
    throw new Refusal(400, `The body ended after ${size} of ${stated} bytes. Nothing was saved.`);
  }
}

/** `JSON.parse` does not name the place on every host. */
function checkJson(body: Uint8Array): void {
  const scanner = new JsonScanner(body, true);
  try {
    scanner.value();
    if (scanner.peek() !== -1) {
      scanner.fail("the end");
    }
  } catch (error) {
    throw error instanceof ProblemError
      ? new Refusal(400, error.message.replace(/\b([Tt]he) file\b/g, "$1 body"))
      : error;
  }
}

/** Reads every body but a file's, so that no handler is handed more than it can hold. */
export async function bufferBody(c: Request, next: Next): Promise<void> {
  const isArchive = /^\/api\/v1\/(?:archives|workflows\/[^/]+\/archive)$/.test(c.req.path);
  const isDataset = c.req.method === "PUT" && /^\/api\/v1\/library\/[^/]+$/.test(c.req.path);
  const isRunners = /^\/api\/v1\/runner\/attempts\/[^/]+\/objects\//.test(c.req.path);
  const isUpload = isArchive || isDataset || isRunners ||
    c.req.method === "PUT" && /\/branches\/[^/]+\/files\/./.test(c.req.path);
  if (c.req.raw.body !== null && !isUpload) {
    const body = joinBytes(await Array.fromAsync(limitedBody(c, LARGEST_MESSAGE_BYTES)));
    const headers = new Headers(c.req.raw.headers);
    if (body.length === 0) {
      headers.delete("Content-Type");
      headers.delete("Transfer-Encoding");
    }
    if (/^application\/json\b/i.test(headers.get("Content-Type") ?? "")) {
      checkJson(body);
    }
    const { url, method, signal } = c.req.raw;
    c.req.raw = new Request(url, { method, headers, signal, body: body.length ? body : null });
  }
  await next();
}

/** A response body. The first piece is made at once, so that an early failure is a proper error. */
export async function streamOf(pieces: AsyncIterable<Uint8Array>): Promise<ReadableStream> {
  const iterator = pieces[Symbol.asyncIterator]();
  let first: IteratorResult<Uint8Array> | undefined = await iterator.next();
  return new ReadableStream({
    async pull(controller) {
      const next = first ?? await iterator.next();
      first = undefined;
      return next.done ? controller.close() : controller.enqueue(next.value);
    },
    async cancel() {
      await iterator.return?.();
    },
  });
}
