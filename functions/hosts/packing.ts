/** Packs what a first screen waits for. Neither Deno nor Bun does so itself; Workers do. */

const PACKED = /^\/api\/v1\/(?:shares\/[^/]+|charts\/\w+|tables\/\w+\/(?:page|profile))$/;

export function packed(request: Request, response: Response): Response {
  const { status, body } = response;
  if (status !== 200 || body === null || !PACKED.test(new URL(request.url).pathname)) {
    return response;
  }
  const headers = new Headers(response.headers);
  headers.append("Vary", "Accept-Encoding");
  if (!request.headers.get("Accept-Encoding")?.includes("gzip")) {
    return new Response(body, { headers });
  }
  headers.set("Content-Encoding", "gzip");
  headers.delete("Content-Length");
  // RFC 9110, 8.8.1: a strong tag would promise the same bytes as the unpacked answer has.
  const tag = headers.get("ETag");
  if (tag !== null) {
    headers.set("ETag", `W/${tag}`);
  }
  return new Response(body.pipeThrough(new CompressionStream("gzip")), { headers });
}
