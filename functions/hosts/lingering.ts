/**
 * A refusal often comes before its request's body has. If the connection is closed then, the client's
 * next write is answered with a reset, which can destroy the refusal unread (RFC 9112, 9.6). So the
 * refusal is sent at once, and the connection stays open while the rest is thrown away.
 */
import { streamOf } from "../routes/bodies.ts";
import type { Handler } from "./site.ts";

const LINGER_MS = 2000;

async function discard(body: ReadableStream): Promise<void> {
  const reader = body.getReader();
  const timer = setTimeout(() => reader.cancel().catch(() => {}), LINGER_MS);
  try {
    while (!(await reader.read()).done);
  } catch {
    // The client has read the refusal, and has gone.
  } finally {
    clearTimeout(timer);
  }
}

export function lingering(handler: Handler): Handler {
  return async (request) => {
    const response = await handler(request);
    if (response.status < 400) {
      return response;
    }
    // A client that expects 100 Continue has sent nothing, and reading would ask it to.
    const isUnasked = request.headers.has("Expect") && !request.bodyUsed;
    if (request.body === null || request.body.locked || isUnasked) {
      return response;
    }
    const discarded = discard(request.body);
    const refusal = await response.bytes();
    const headers = new Headers(response.headers);
    headers.set("Content-Length", String(refusal.length));
    async function* pieces(): AsyncGenerator<Uint8Array> {
      yield refusal;
      await discarded;
    }
    return new Response(await streamOf(pieces()), { status: response.status, headers });
  };
}
