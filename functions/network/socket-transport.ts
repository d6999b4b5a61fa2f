/** The network of a machine. `fetch` would resolve a name a second time, so it is not used. */
import { lookup } from "node:dns/promises";
import { type IncomingMessage, request as plainRequest } from "node:http";
import { request as secureRequest } from "node:https";
import { isIP } from "node:net";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import type { Reply, Transport } from "./guarded-fetch.ts";
import { hostOf } from "./policy.ts";

/** Failures that say nothing of a name's other addresses. */
const UNREACHED = /ECONNREFUSED|UNREACH|EADDRNOTAVAIL|EAFNOSUPPORT|ETIMEDOUT/;

export const SOCKETS: Transport = {
  async resolve(name) {
    const found = await lookup(name, { all: true });
    // Where IPv6 is set up but leads nowhere, a connection hangs; IPv4 seldom does.
    return found.toSorted((one, other) => one.family - other.family).map(({ address }) => address);
  },
  async get(url, { addresses: [address, ...others], headers, signal }) {
    try {
      return replyOf(await connect(url, address, headers, signal));
    } catch (error) {
      const code = error instanceof Error && "code" in error ? String(error.code) : "";
      if (others.length === 0 || !UNREACHED.test(code)) {
        throw error;
      }
      return SOCKETS.get(url, { addresses: others, headers, signal });
    }
  },
};

function connect(
  url: URL,
  address: string,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const isSecure = url.protocol === "https:";
  const name = hostOf(url);
  return new Promise((resolve, reject) => {
    const request = (isSecure ? secureRequest : plainRequest)({
      host: address,
      port: url.port || (isSecure ? 443 : 80),
      path: url.pathname + url.search,
      // The certificate is checked against this name.
      servername: isIP(name) ? undefined : name,
      headers: { ...headers, Host: url.host },
      agent: false,
    }, (response) => {
      // A body that nobody reads may still fail.
      response.on("error", () => {});
      signal.addEventListener("abort", () => response.destroy(new Error("aborted")));
      resolve(response);
    });
    signal.addEventListener("abort", () => request.destroy());
    request.on("error", reject);
    request.end();
  });
}

function replyOf(response: IncomingMessage): Reply {
  const headers = new Headers();
  for (const [name, value = ""] of Object.entries(response.headers)) {
    headers.set(name, String(value));
  }
  const isPacked = /^(?:x-)?gzip$/i.test(headers.get("Content-Encoding") ?? "");
  const body = isPacked ? pipeline(response, createGunzip(), () => {}) : response;
  return { status: response.statusCode ?? 0, headers, body };
}
