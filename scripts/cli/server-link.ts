/** A workflow on a server, as `push` and `pull` reach it. */
import type { Checkout } from "../../db/checkouts.ts";
import { describeFault } from "../../db/faults.ts";
import { FIRST_BRANCH } from "../../db/workflows.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import type { Variables } from "../../functions/hosts/settings.ts";
import { FailureError } from "./subcommand.ts";

export type ServerLink = {
  readonly origin: string;
  /** None if the workflow has yet to be made there. */
  readonly id?: string;
  readonly branch: string;
  /** Gives a successful answer, or throws the server's reason. */
  request(path: string, init?: RequestInit): Promise<Response>;
};

export const LINK_OPTIONS = {
  token: { type: "string" },
  branch: { type: "string" },
  trust: { type: "string", default: "none" },
  force: { type: "boolean" },
} as const;

export function addressOf({ origin }: ServerLink, id: string): string {
  return `${origin}/workflows/${id}`;
}

export function linkTo(
  given: string | undefined,
  last: Checkout | undefined,
  { options, variables }: { options: { token?: string; branch?: string }; variables: Variables },
): ServerLink {
  const address = given ?? last?.address;
  if (!address) {
    throw new ProblemError("This workflow has no server yet.", { mend: "Give its URL." });
  }
  const url = /^https?:/.test(address) ? URL.parse(address) : null;
  const path = /^\/(?:(?:api\/v1\/)?workflows\/([\w-]+)\/?)?$/.exec(url?.pathname ?? "");
  if (url === null || path === null) {
    throw new ProblemError(`"${address}" is not the address of a server or of a workflow.`, {
      mend: "Write it like https://cairn.example.org, or as the app shows it.",
    });
  }
  const token = options.token ?? String(variables.CAIRN_TOKEN ?? "");
  if (!/^[!-~]+$/.test(token)) {
    throw new ProblemError("An API token of the server is needed.", {
      mend: "Set $CAIRN_TOKEN, or give --token.",
    });
  }
  const { origin } = url;
  const [, lastId] = last?.address?.split(`${origin}/workflows/`) ?? [];
  const id = path[1] ?? lastId;
  const usualBranch = id === lastId && last !== undefined ? last.branch : FIRST_BRANCH;

  async function request(path: string, init: RequestInit = {}): Promise<Response> {
    const headers = { ...init.headers, Authorization: `Bearer ${token}` };
    // The token goes to the server that was named, and nowhere else.
    const response = await fetch(`${origin}/api/v1${path}`, {
      ...init,
      headers,
      redirect: "manual",
    })
      .catch((error) => {
        throw new FailureError(`Cannot reach ${origin}: ${describeFault(error)}.`);
      });
    if (!response.ok) {
      const problem = await response.json().catch(() => undefined);
      const reason = problem?.detail ?? "It does not answer as Cairn does.";
      throw new FailureError(`${origin} answered ${response.status}: ${reason}`);
    }
    return response;
  }

  return {
    origin,
    id,
    request,
    branch: options.branch ?? url.searchParams.get("branch") ?? usualBranch,
  };
}
