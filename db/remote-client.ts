/**
 * A catalog on a libSQL server. Each request is a whole transaction, so one that was turned away, or
 * that found the database busy, can be sent again. When an answer is lost, a write may have been
 * made, and making it twice could apply an edit twice: so then only reads are sent again.
 */
import { type Client, createClient } from "@libsql/client/web";
import { describeFault, FAULTS, storageFault } from "./faults.ts";
import { retrying, StatusError } from "./retries.ts";

type Sql = { readonly sql?: string | null };
type Pipeline = { requests: (Sql & { stmt?: Sql; batch?: { steps: { stmt: Sql }[] } })[] };

const TIMEOUT_MS = 60_000;
const TURNED_AWAY = [429, 503];
const UNANSWERED = [408, 500, 502, 504];

function isReadOnly(body: string): boolean {
  const { requests }: Pipeline = JSON.parse(body);
  return requests
    .flatMap((
      request,
    ) => [request, request.stmt, ...request.batch?.steps.map(({ stmt }) => stmt) ?? []])
    .every((statement) =>
      /^\s*(?:select|begin|commit|rollback)\b/i.test(statement?.sql ?? "select")
    );
}

async function send(request: Request): Promise<Response> {
  const { url, method, headers } = request;
  const body = await request.text();
  async function once(): Promise<Response> {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await fetch(url, { method, headers: [...headers], body, signal });
    const answer = await response.text();
    // In an answer, this text outside a string is a statement's error, and all was rolled back.
    if (!response.ok || answer.includes('"code":"SQLITE_BUSY')) {
      throw new StatusError(response, response.ok ? "SQLITE_BUSY" : answer.slice(0, 200));
    }
    return new Response(answer, { headers: { "Content-Type": "application/json" } });
  }
  const isPassing = (error: unknown) =>
    error instanceof StatusError
      ? [200, ...TURNED_AWAY].includes(error.status) ||
        (UNANSWERED.includes(error.status) && isReadOnly(body))
      : /refused|unable to connect/i.test(describeFault(error)) || isReadOnly(body);
  return await retrying(once, isPassing)
    .catch((error) => Promise.reject(storageFault(FAULTS.catalog, error)));
}

export function remoteClient(url: string, authToken?: string): Client {
  return createClient({ url, authToken, fetch: send });
}
