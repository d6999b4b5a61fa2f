/**
 * Fetches an address that a user gave, within limits of size, time and redirects.
 *
 * At each hop the name is resolved once, every address is checked, and the connection goes to those
 * very addresses. So neither a redirect nor a name that changes its answer reaches a private host.
 */
import { Buffer } from "node:buffer";
import { counted } from "../chain/counted.ts";
import { ProblemError } from "../chain/problem.ts";
import { type FetchPolicy, hostOf, isIpAddress, mayReach } from "./policy.ts";

export type Reply = {
  readonly status: number;
  readonly headers: Headers;
  /** Without any Content-Encoding. It ends, and the connection too, when the signal is aborted. */
  readonly body: AsyncIterable<Uint8Array>;
};

/** How a host reaches the network. */
export type Transport = {
  /** Every address of a name; none, on a host that leaves names to its platform. */
  resolve(name: string): Promise<readonly string[]>;
  /** One GET, to one of these addresses, that follows no redirect. */
  get(
    url: URL,
    request: { addresses: readonly string[]; headers: Record<string, string>; signal: AbortSignal },
  ): Promise<Reply>;
};

export type Network = { readonly policy: FetchPolicy; readonly transport: Transport };

export type Fetched = {
  /** Where the redirects led. */
  readonly url: URL;
  readonly headers: Headers;
  readonly body: AsyncIterable<Uint8Array>;
};

export const MOST_REDIRECTS = 10;

const REDIRECTS = [301, 302, 303, 307, 308];

const STATUS_MENDS: Readonly<Record<number, string>> = {
  401: "It needs a login. Download the file, and add it to the workflow.",
  403: "It may need a login. Download the file, and add it to the workflow.",
  404: "Check the address.",
  429: "Wait a while, then run again.",
};

const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/ENOTFOUND|EAI_|ENODATA/, "there is no host of that name"],
  [/ECONNREFUSED|ConnectionRefused/i, "the connection was refused"],
  [/CERT|SSL|TLS/i, "its certificate is not valid, or it does not speak TLS"],
  [/ECONNRESET|EPIPE|abort|closed|lost|premature/i, "the connection broke"],
  [/ETIMEDOUT|UNREACH/, "it cannot be reached"],
  [/^Z_/, "its answer is damaged"],
];

/** Hands a successful answer to `take`. The connection is closed when that returns. */
export async function guardedFetch<Outcome>(
  address: string,
  { policy, transport, signal: outer }: Network & { readonly signal?: AbortSignal },
  take: (fetched: Fetched) => Promise<Outcome>,
): Promise<Outcome> {
  let url = webAddress(address);
  const ending = new AbortController();
  const signal = AbortSignal.any(outer ? [ending.signal, outer] : [ending.signal]);
  const timer = setTimeout(() => {
    const message = `Fetching from ${url.host} took over ${counted(policy.mostSeconds, "second")}.`;
    ending.abort(new ProblemError(message, { mend: "CAIRN_FETCH_SECONDS sets this limit." }));
  }, policy.mostSeconds * 1000);
  const stopped = new Promise<never>((_, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason));
  });
  stopped.catch(() => {});
  const explain = (error: unknown) => signal.aborted ? signal.reason : failure(url, error);
  const inTime = <Value>(work: Promise<Value>) =>
    Promise.race([work, stopped]).catch((error) => Promise.reject<never>(explain(error)));

  try {
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      signal.throwIfAborted();
      const host = hostOf(url);
      const addresses = isIpAddress(host) ? [host] : await inTime(transport.resolve(host));
      if (!mayReach(url, addresses, policy)) {
        const what = hops === 0 ? url.host : `The address redirects to ${url.host}, which`;
        throw new ProblemError(`${what} is on a private network, so it is not fetched.`, {
          mend: `The operator can allow it, with CAIRN_FETCH_ALLOW=${url.host}.`,
        });
      }
      const request = { addresses, signal, headers: headersFor(url) };
      const { status, headers, body } = await inTime(transport.get(withoutLogin(url), request));
      const location = headers.get("Location");
      if (REDIRECTS.includes(status) && location !== null) {
        url = webAddress(location, url);
        continue;
      }
      if (status !== 200 && status !== 203) {
        throw new ProblemError(`${url.host} answered with the status ${status}.`, {
          mend: STATUS_MENDS[status],
        });
      }
      if (Number(headers.get("Content-Length")) > policy.mostBytes) {
        throw tooLarge(policy);
      }
      return await take({ url: withoutLogin(url), headers, body: limited(body, policy, explain) });
    }
    throw new ProblemError(`The address redirects more than ${MOST_REDIRECTS} times.`);
  } finally {
    clearTimeout(timer);
    ending.abort();
  }
}

function webAddress(text: string, base?: URL): URL {
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  if (url === undefined || !/^https?:$/.test(url.protocol)) {
    const what = base === undefined ? `"${text}"` : "The address redirects to something that";
    throw new ProblemError(`${what} is not an http or https address.`);
  }
  return url;
}

/** A login in an address goes to that address's host alone: a redirect elsewhere has none. */
function headersFor({ username, password }: URL): Record<string, string> {
  const headers = { "Accept": "*/*", "Accept-Encoding": "gzip", "User-Agent": "Cairn" };
  if (username === "" && password === "") {
    return headers;
  }
  const login = `${username}:${password}`
    .replace(/%([\da-f]{2})/gi, (_, digits) => String.fromCharCode(parseInt(digits, 16)));
  return { ...headers, Authorization: `Basic ${Buffer.from(login, "latin1").toString("base64")}` };
}

function withoutLogin(url: URL): URL {
  return Object.assign(new URL(url), { username: "", password: "" });
}

async function* limited(
  body: AsyncIterable<Uint8Array>,
  policy: FetchPolicy,
  explain: (error: unknown) => unknown,
): AsyncGenerator<Uint8Array> {
  let size = 0;
  try {
    for await (const piece of body) {
      size += piece.length;
      if (size > policy.mostBytes) {
        throw tooLarge(policy);
      }
      yield piece;
    }
  } catch (error) {
    throw explain(error);
  }
}

function tooLarge({ mostBytes }: FetchPolicy): ProblemError {
  return new ProblemError(`The address holds more than ${mostBytes / 2 ** 20} MB.`, {
    mend: "CAIRN_FETCH_MB sets this limit.",
  });
}

/** A host's own words may name its addresses, so only the sort of failure is passed on. */
function failure(url: URL, error: unknown): ProblemError {
  if (error instanceof ProblemError) {
    return error;
  }
  const code = error instanceof Error && "code" in error ? error.code : "";
  const cause = CAUSES.find(([pattern]) => pattern.test(`${code} ${error}`))?.[1];
  return new ProblemError(`Cannot fetch from ${url.host}: ${cause ?? "the connection failed"}.`, {
    mend: "Check the address, then run again.",
  });
}
