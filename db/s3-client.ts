/** Signed requests to an S3-compatible bucket. Each can be repeated, and is when S3 says to. */
import { AwsClient } from "aws4fetch";
import type { Bytes } from "../functions/chain/hash.ts";
import { digest } from "./object-store.ts";
import { retrying, StatusError } from "./retries.ts";

export type S3Settings = {
  /** The bucket's address, in either style, without a slash at the end. */
  readonly url: string;
  /** Put before every key, so that a bucket can serve several catalogs. */
  readonly prefix: string;
  readonly bucket: string;
  readonly region: string;
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
};

export type S3Call = {
  readonly query?: Record<string, string>;
  readonly headers?: Record<string, string>;
  readonly body?: Bytes | string;
  readonly signal?: AbortSignal;
};

export type S3Answer = {
  readonly status: number;
  readonly headers: Headers;
  readonly bytes: Bytes;
};

/** Gives nothing for a key that the bucket does not have. */
export type S3Client = (
  method: string,
  key: string,
  call?: S3Call,
) => Promise<S3Answer | undefined>;

const TIMEOUT_MS = 120_000;
const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const PASSING_CODES = /\b(?:InternalError|SlowDown|RequestTimeout|OperationAborted)\b/;
const ENTITIES: Readonly<Record<string, string>> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
};

const decoder = new TextDecoder();

/** What is inside each element of this name. S3's answers are flat enough to need no parser. */
export function elementsOf(xml: Bytes | string, name: string): string[] {
  const text = typeof xml === "string" ? xml : decoder.decode(xml);
  return Array.from(
    text.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, "gs")),
    ([, body]) => body,
  );
}

export function textOf(xml: Bytes | string, name: string): string {
  const [text = ""] = elementsOf(xml, name);
  return text.replace(
    /&(?:#(\d{1,5})|(\w+));/g,
    (whole, code, name) => code ? String.fromCodePoint(Number(code)) : ENTITIES[name] ?? whole,
  );
}

export function s3Client(settings: S3Settings): S3Client {
  const signer = new AwsClient({ ...settings, service: "s3" });

  async function once(method: string, key: string, call: S3Call): Promise<S3Answer | undefined> {
    const { query = {}, body } = call;
    const search = Object.entries(query).map((pair) => pair.map(encodeURIComponent).join("="));
    const path = key === "" ? "" : settings.prefix + key;
    const url = `${settings.url}/${path}${search.length > 0 ? `?${search.join("&")}` : ""}`;
    // With its hash signed, the service refuses a body that was changed on the way.
    const unsigned = { ...call.headers, "X-Amz-Content-Sha256": digest(body ?? "") };
    const { headers } = await signer.sign(url, { method, headers: unsigned });
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    const signal = AbortSignal.any([timeout, call.signal ?? timeout]);
    const response = await fetch(url, { method, headers, body, signal, redirect: "manual" });
    const bytes = new Uint8Array(await response.arrayBuffer());
    // A copy, or the end of an upload, can fail after its 200 has been sent.
    const isRead = response.ok && method === "GET";
    const code = isRead ? "" : textOf(elementsOf(bytes, "Error")[0] ?? "", "Code");
    // An answer to HEAD has no body, so a refusal is asked for again in a way that says why.
    if (method === "HEAD" && [301, 400, 403].includes(response.status)) {
      await once("GET", key, { ...call, headers: { Range: "bytes=0-0" } });
    }
    if (response.status === 404 && (code === "NoSuchKey" || method === "HEAD")) {
      return undefined;
    }
    if ((!response.ok && response.status !== 416) || (response.ok && code !== "")) {
      const detail = code && `${code}: ${textOf(bytes, "Message")}`;
      throw new StatusError(response, detail);
    }
    return { status: response.status, headers: response.headers, bytes };
  }

  return (method, key, call = {}) =>
    retrying(
      () => once(method, key, call),
      (error) =>
        error instanceof StatusError
          ? PASSING_STATUSES.includes(error.status) || PASSING_CODES.test(error.message)
          : !call.signal?.aborted,
    );
}
