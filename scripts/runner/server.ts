/** A server, as a runner reaches it. */
import { setTimeout as pause } from "node:timers/promises";
import { describeFault } from "../../db/faults.ts";
import { FailureError } from "../cli/subcommand.ts";

const LONGEST_PAUSE_MS = 5000;

export class ServerError extends FailureError {
  /** 0 if there was no answer. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }

  /** The same request may succeed later. */
  get isPassing(): boolean {
    return [0, 408, 429].includes(this.status) || (this.status >= 500 && this.status !== 507);
  }
}

export class Server {
  readonly origin: string;
  private readonly token: string;

  constructor(origin: string, token: string) {
    this.origin = origin;
    this.token = token;
  }

  /** `read` takes a successful answer, so that one which breaks off counts as none. */
  async request<Value>(
    path: string,
    init: RequestInit,
    read: (response: Response) => Promise<Value>,
  ): Promise<Value> {
    const { origin } = this;
    const headers = { ...init.headers, Authorization: `Bearer ${this.token}` };
    try {
      // The token goes to the server that was named, and nowhere else.
      const response = await fetch(`${origin}/api/v1/runner${path}`, {
        ...init,
        headers,
        redirect: "manual",
      });
      if (response.ok) {
        return await read(response);
      }
      const problem = await response.json().catch(() => undefined);
      const reason = problem?.detail ?? "It does not answer as Cairn does.";
      throw new ServerError(response.status, `${origin} answered ${response.status}: ${reason}`);
    } catch (error) {
      throw error instanceof ServerError
        ? error
        : new ServerError(0, `Cannot reach ${origin}: ${describeFault(error)}.`);
    }
  }

  send<Value>(method: string, path: string, body: unknown, signal: AbortSignal): Promise<Value> {
    const headers = { "Content-Type": "application/json" };
    return this.request(
      path,
      { method, headers, signal, body: JSON.stringify(body) },
      async (response) => JSON.parse(await response.text() || "null"),
    );
  }
}

/** A server that is being restarted must not cost a step its result. */
export async function patiently<Value>(
  signal: AbortSignal,
  request: () => Promise<Value>,
): Promise<Value> {
  // A server that answers with the same fault every time is not waited for without end.
  let faultsLeft = 8;
  for (let ms = 100;; ms = Math.min(2 * ms, LONGEST_PAUSE_MS)) {
    try {
      return await request();
    } catch (error) {
      const isPassing = error instanceof ServerError && error.isPassing &&
        (error.status !== 500 || faultsLeft-- > 0);
      if (!isPassing) {
        throw error;
      }
    }
    await pause(ms, undefined, { signal });
  }
}
