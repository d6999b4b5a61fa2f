/**
 * A stand-in for S3: `s3rver`, on Node, behind a proxy that can fail in S3's ways. It knows the key
 * id, but does not check a version 4 signature.
 */
import { folderWith, ROOT } from "./folders.ts";
import { start } from "./processes.ts";

const PROGRAM = `new (require("s3rver"))({
  address: "127.0.0.1", port: 0, silent: true, directory: process.argv[1],
  configureBuckets: [{ name: "cairn" }],
}).run().then(({ port }) => console.log("Port " + port + "."))`;

export function s3Error(status, code, headers) {
  const xml = `<?xml version="1.0"?>\n<Error><Code>${code}</Code><Message>Test</Message></Error>`;
  return new Response(xml, { status, headers });
}

/** `intercept(request, url)` may change the URL, or answer in the bucket's place. */
export async function startBucket() {
  const folder = folderWith();
  // It makes the tokens of its listings with DES.
  const server = start(["node", "--openssl-legacy-provider", "-e", PROGRAM, folder.path], {
    cwd: ROOT,
  });
  const [, port] = await server.printed(/Port (\d+)\./);
  const bucket = { intercept: () => {} };
  const proxy = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen: () => {} },
    async (request) => {
      const { method, headers } = request;
      const url = Object.assign(new URL(request.url), { port });
      const bytes = await request.bytes();
      const body = ["PUT", "POST"].includes(method) ? bytes : undefined;
      return await bucket.intercept(request, url) ?? await fetch(url, { method, headers, body });
    },
  );
  return Object.assign(bucket, {
    variables: {
      CAIRN_S3_ENDPOINT: `http://127.0.0.1:${proxy.addr.port}`,
      CAIRN_S3_BUCKET: "cairn",
      CAIRN_S3_KEY_ID: "S3RVER",
      CAIRN_S3_SECRET: "S3RVER",
    },
    async [Symbol.asyncDispose]() {
      await server.stop("SIGKILL");
      await proxy.shutdown();
      folder[Symbol.dispose]();
    },
  });
}
