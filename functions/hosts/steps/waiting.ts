/** Waits for a file, or for a webhook. */
import { Buffer } from "node:buffer";
import { timingSafeEqual } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { ProblemError } from "../../chain/problem.ts";
import { fill } from "../../commands/host/filling.ts";
import { listenerIn } from "../../script/host-options.ts";
import { type Done, exitOf, findingPath, type Trial } from "./trial.ts";

const LONGEST_BODY_BYTES = 1 << 20;

export async function waitForFile(path: string, trial: Trial): Promise<Done> {
  const filled = fill(path, trial.variables);
  trial.show(`Waiting for ${filled}`);
  // POSIX promises only whole seconds.
  const loop = `until [ -e "$CAIRN_FILE" ]; do sleep 0.2 2>/dev/null || sleep 1; done`;
  const code = await exitOf(`${findingPath(filled)}\n${loop}`, trial);
  if (code !== 0) {
    throw new ProblemError(`The wait was cut off, with the exit code ${code}.`);
  }
  return { status: "ok" };
}

/** The path may be a secret. */
function isSame(one: string, other: string): boolean {
  const [first, second] = [Buffer.from(one), Buffer.from(other)];
  return first.length === second.length && timingSafeEqual(first, second);
}

/** Only a POST counts, since a chat program opens every link that it shows. */
function take(path: string, found: (body: Buffer) => void) {
  return (request: IncomingMessage, response: ServerResponse) => {
    const answer = (status: number) => response.writeHead(status, { Connection: "close" }).end();
    request.on("error", () => {});
    if (!isSame(request.url?.split("?")[0] ?? "", path)) {
      return answer(404);
    }
    if (request.method !== "POST") {
      response.setHeader("Allow", "POST");
      return answer(405);
    }
    const pieces: Buffer[] = [];
    let size = 0;
    request.on("data", (piece: Buffer) => {
      size += piece.length;
      size <= LONGEST_BODY_BYTES && pieces.push(piece);
    }).on("end", () => {
      const fits = size <= LONGEST_BODY_BYTES;
      answer(fits ? 204 : 413);
      fits && request.socket.on("close", () => found(Buffer.concat(pieces)));
    });
  };
}

export async function waitForWebhook(
  { hook, listen }: { readonly hook: string; readonly listen?: string },
  trial: Trial,
): Promise<Done> {
  const filled = fill(hook, trial.variables, (value) => encodeURIComponent(value.toWellFormed()));
  const path = new URL(`http://host/${filled.replace(/^\//, "")}`).pathname;
  const { host, port } = listenerIn({ listen });
  const { promise, resolve, reject } = Promise.withResolvers<Buffer>();
  const server = createServer(take(path, resolve));
  const onAbort = () => reject(trial.signal.reason);
  trial.signal.throwIfAborted();
  trial.signal.addEventListener("abort", onAbort);
  server.on("error", (error) => {
    reject(new ProblemError(`Cannot listen there: ${error.message}.`, { subject: "listen" }));
  });
  server.listen(port, host.replace(/[[\]]/g, ""), () => {
    const address = server.address();
    const taken = typeof address === "object" ? address?.port : port;
    trial.show(`Waiting for a POST to http://${host}:${taken}${path}`);
  });
  try {
    trial.stdout(await promise);
    return { status: "ok" };
  } finally {
    trial.signal.removeEventListener("abort", onAbort);
    server.close();
    server.closeAllConnections();
  }
}
