/** Exponential back-off with jitter, as S3 and R2 ask of their clients. */

const TRIES = 6;
const FIRST_PAUSE_MS = 100;
const LONGEST_ASKED_MS = 5_000;

/** A service's answer that is not a success. */
export class StatusError extends Error {
  readonly status: number;
  /** What its `Retry-After` asks for. */
  readonly pauseMs: number;

  constructor({ status, headers }: Response, detail: string) {
    super(`HTTP ${status}${detail && `, ${detail}`}`);
    this.status = status;
    this.pauseMs = 1000 * Number(headers.get("Retry-After")) || 0;
  }
}

/** Makes a call until it succeeds, or fails in a way that will not pass: about 3 s of pauses. */
export async function retrying<Value>(
  call: () => Promise<Value>,
  isPassing: (error: unknown) => boolean,
): Promise<Value> {
  for (let tries = 1;; tries++) {
    try {
      return await call();
    } catch (error) {
      if (tries === TRIES || !isPassing(error)) {
        throw error;
      }
      const usual = FIRST_PAUSE_MS * 2 ** (tries - 1) * (0.5 + Math.random());
      const asked = error instanceof StatusError ? Math.min(error.pauseMs, LONGEST_ASKED_MS) : 0;
      await new Promise((resolve) => setTimeout(resolve, Math.max(usual, asked)));
    }
  }
}
