/** Packs what a first screen waits for. Neither Deno nor Bun does so itself; Workers do. */

const PACKED =
  /^\w+:\/\/[^/]+\/api\/v1\/(?:shares\/[^/?]+|charts\/\w+|tables\/\w+\/(?:page|profile))(?:$|\?)/;

export function packed(request: Request, response: Response): Response {
  // Looking at a body turns it into a stream, which is slower to send, so that comes last.
  if (response.status !== 200 || !PACKED.test(request.url) || response.body === null) {
    return response;
  }
  const { body } = response;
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
