/**
 * An OpenAI-compatible endpoint, through the official client.
 *
 * The client's own retries are off: they pause one call while the others go on, and ignore a
 * `Retry-After` of over a minute. Here a pause holds back every call. No error of the client is
 * passed on, since its text may quote the key.
 */
import OpenAI, { APIConnectionTimeoutError, APIError } from "openai";
import pLimit, { type LimitFunction } from "p-limit";
import { counted } from "../chain/counted.ts";
import { ProblemError } from "../chain/problem.ts";
import { sleep } from "./sleep.ts";

export type EndpointSettings = {
  readonly url: string;
  readonly key?: string;
  /** How many calls may be under way, for all cells together. */
  readonly concurrency: number;
  readonly mostSeconds: number;
};

/** One call failed, and others may succeed. It is `passing` if the same call may, later. */
export class CallError extends Error {
  readonly isPassing: boolean;

  constructor(message: string, isPassing: boolean) {
    super(message);
    this.isPassing = isPassing;
  }
}

export type Signals = {
  /** Ends a call that is under way. */
  readonly cancel: AbortSignal;
  /** Only keeps it from starting. */
  readonly halt: AbortSignal;
};

const MOST_TRIES = 3;
/** A server that says when to come back is tried more often. */
const MOST_TRIES_WHEN_TOLD = 8;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 120_000;

/** A shorter key is a local server's placeholder, and may well be a word of an answer. */
const SHORTEST_SECRET = 12;

const KEPT = "What was answered so far is kept.";

/** RFC 9110, 10.2.3: seconds or a date. OpenAI adds a finer header of its own. */
function pauseAskedFor(headers: Headers | undefined): number | undefined {
  const after = headers?.get("Retry-After") ?? "";
  const readings = [
    parseFloat(headers?.get("Retry-After-Ms") ?? ""),
    1000 * parseFloat(after),
    Date.parse(after) - Date.now(),
  ];
  return readings.find(Number.isFinite);
}

export class ModelEndpoint {
  readonly concurrency: number;
  private readonly client: OpenAI;
  private readonly key: string;
  private readonly limit: LimitFunction;
  private notBefore = 0;

  constructor({ url, key = "", concurrency, mostSeconds }: EndpointSettings) {
    this.concurrency = concurrency;
    this.key = key;
    this.limit = pLimit(concurrency);
    this.client = new OpenAI({
      baseURL: url,
      apiKey: key || "none",
      adminAPIKey: null,
      defaultHeaders: key ? {} : { Authorization: null },
      maxRetries: 0,
      timeout: Math.round(1000 * mostSeconds),
      logLevel: "off",
      // Users' texts go to the operator's address, and nowhere that it points to.
      fetchOptions: { redirect: "manual" },
    });
  }

  /** A text from the endpoint, fit to be stored. */
  withoutKey(text: string): string {
    return this.key.length < SHORTEST_SECRET ? text : text.replaceAll(this.key, "[key]");
  }

  /** Throws a `CallError`, or a `ProblemError` if no other call would fare better. */
  call<Value>(
    send: (client: OpenAI, signal: AbortSignal) => Promise<Value>,
    { cancel, halt }: Signals,
  ): Promise<Value> {
    return this.limit(async () => {
      let ownPauseEnd = 0;
      for (let tries = 1;; tries++) {
        const left = () => Math.max(this.notBefore, ownPauseEnd) - Date.now();
        while (left() > 0 && !halt.aborted) {
          await sleep(left(), halt);
        }
        halt.throwIfAborted();
        try {
          return await send(this.client, cancel);
        } catch (error) {
          cancel.throwIfAborted();
          const failure = this.failureOf(error);
          const asked = error instanceof APIError ? pauseAskedFor(error.headers) : undefined;
          if (!failure.isPassing) {
            throw failure;
          }
          this.holdBack(asked);
          if (tries >= (asked === undefined ? MOST_TRIES : MOST_TRIES_WHEN_TOLD)) {
            throw failure;
          }
          // A limit on the rate is mostly by the minute, so it is worth a longer wait.
          const first = FIRST_PAUSE_MS *
            (error instanceof APIError && error.status === 429 ? 16 : 1);
          ownPauseEnd = asked === undefined ? Date.now() + first * 3 ** (tries - 1) : 0;
        }
      }
    });
  }

  private holdBack(ms: number | undefined): void {
    if (ms !== undefined && ms > LONGEST_PAUSE_MS) {
      const wait = counted(Math.ceil(ms / 60_000), "minute");
      throw new ProblemError(`The model's endpoint asks for a pause of ${wait}.`, {
        mend: `Run again then. ${KEPT}`,
      });
    }
    this.notBefore = Math.max(this.notBefore, Date.now() + (ms ?? 0));
  }

  private failureOf(error: unknown): CallError {
    if (error instanceof CallError) {
      return error;
    }
    if (error instanceof APIConnectionTimeoutError) {
      return new CallError("The endpoint did not answer in time.", true);
    }
    if (error instanceof SyntaxError) {
      return new CallError("The endpoint's answer is not JSON, or was cut off.", true);
    }
    if (!(error instanceof APIError) || error.status === undefined) {
      return new CallError("The connection to the endpoint failed.", true);
    }
    const { status, code } = error;
    if (status === 401 || status === 403) {
      throw new ProblemError(`The model's endpoint refused the call, with the status ${status}.`, {
        mend: "The operator should check OPENAI_API_KEY, and that it may use this model.",
      });
    }
    const said = `answered with the status ${status}${this.reasonIn(error)}`;
    if (status === 402 || code === "insufficient_quota") {
      throw new ProblemError(`The model's endpoint ${said}`, { mend: `Add credit. ${KEPT}` });
    }
    if (status < 400 || status === 404 || status === 405) {
      throw new ProblemError(`The model's endpoint ${said}`, {
        mend: "Check the model's name, and OPENAI_BASE_URL, which mostly ends with /v1.",
      });
    }
    return new CallError(`The endpoint ${said}`, status >= 500 || [408, 409, 429].includes(status));
  }

  /** The end of a sentence. */
  private reasonIn({ error }: APIError): string {
    const given = typeof error === "object" && error !== null && "message" in error
      ? error.message
      : error;
    if (typeof given !== "string") {
      return ".";
    }
    const reason = (this.key ? given.replaceAll(this.key, "[key]") : given)
      .replace(/\bsk-[\w*.-]+/g, "[key]").replace(/\s+/g, " ").trim().slice(0, 300);
    return `: ${reason.toWellFormed().replace(/[.!?]?$/, ".")}`;
  }
}
