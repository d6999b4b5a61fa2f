/** Errors as `application/problem+json` (RFC 9457). */
import { HTTPException } from "hono/http-exception";
import type { z } from "zod";
import { storageProblemOf } from "../../db/faults.ts";
import { DamageError } from "../../db/object-store.ts";
import { describeProblem, ProblemError } from "../chain/problem.ts";
import { OutdatedError } from "../execute/revisions.ts";
import { LibraryError } from "../execute/library/error.ts";
import { ScriptError } from "../script/parse.ts";
import type { Request } from "./environment.ts";

const TITLES = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  409: "Conflict",
  412: "Precondition Failed",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  416: "Range Not Satisfiable",
  422: "Unprocessable Content",
  429: "Too Many Requests",
  500: "Internal Server Error",
  503: "Service Unavailable",
  507: "Insufficient Storage",
} as const;

type Status = keyof typeof TITLES;

export class Refusal extends Error {
  readonly status: Status;
  readonly headers: Readonly<Record<string, string>>;

  constructor(status: Status, detail: string, headers: Record<string, string> = {}) {
    super(detail);
    this.status = status;
    this.headers = headers;
  }
}

/** One answer for what is unknown and what is forbidden, so that neither can be told from it. */
export function notFound(what: string): Refusal {
  return new Refusal(404, `There is no such ${what}, or you have no access to it.`);
}

export function invalid(error: z.ZodError, place: string): Refusal {
  const issues = error.issues.slice(0, 5)
    .map(({ path, message }) => `${[place, ...path].join(".")}: ${message}`);
  return new Refusal(400, issues.join("; "));
}

function problem(status: Status, detail: string, extra = {}, headers = {}): Response {
  const body = { type: "about:blank", title: TITLES[status], status, detail, ...extra };
  return new Response(JSON.stringify(body), {
    status,
    headers: {
      "Content-Type": "application/problem+json",
      "Cache-Control": "no-store",
      ...headers,
    },
  });
}

export function respondToError(error: unknown, c: Request): Response {
  if (error instanceof Refusal) {
    return problem(error.status, error.message, {}, error.headers);
  }
  if (error instanceof LibraryError) {
    return problem(error.status, describeProblem(error.problem));
  }
  if (error instanceof ScriptError) {
    const [first] = error.problems;
    const extra = { line: first.line, column: first.column, problems: error.problems };
    return problem(422, describeProblem(first), extra);
  }
  if (error instanceof OutdatedError) {
    const { head } = error;
    return problem(412, describeProblem(error.problem), { head }, { ETag: `"${head}"` });
  }
  if (error instanceof ProblemError) {
    return problem(error instanceof DamageError ? 500 : 422, describeProblem(error.problem));
  }
  if (error instanceof HTTPException && error.status === 415) {
    return problem(415, "Send the body as JSON, with Content-Type: application/json.");
  }
  if (error instanceof HTTPException && error.status === 400) {
    return problem(400, error.message);
  }
  c.env.site.logFault(error);
  const fault = storageProblemOf(error);
  if (fault !== undefined) {
    return problem(fault.status, describeProblem(fault.problem));
  }
  return problem(500, "Cairn met a fault. Try again; the host's log has the details.");
}
