/**
 * One attempt under a lease, as for a cell. A step's key is known only once it has run, so the
 * lease is on its subject: the target, or the command in its folder.
 */
import { hostname, userInfo } from "node:os";
import process from "node:process";
import { commit, randomId, type Statement } from "../../../db/catalog.ts";
import { breakLease, leaseHolders } from "../../../db/file-records.ts";
import { claimKey, endAttempt, renewLease } from "../../../db/results.ts";
import type { Hash } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import { codeOf } from "./contents.ts";
import type { Ledger } from "./ledger.ts";

type Ending = Omit<Parameters<typeof endAttempt>[2], "ms">;

export type Turn = {
  /** The attempt's id. */
  readonly id: string;
  /** Ends the attempt and the lease, in one transaction with these. */
  end(ending: Ending, statements?: readonly Statement[]): Promise<void>;
};

export type TurnRequest = {
  readonly account: string;
  readonly subject: Hash;
  readonly signal: AbortSignal;
  /** Called once, if another process has the lease. */
  onWait(): void;
};

const LONGEST_PAUSE_MS = 200;

let user: string | undefined;

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return String(process.getuid?.());
  }
}

/** An attempt's id starts with its process's, so a lease need not outlive one that was killed. */
export function hasDied({ id, host }: { readonly id: string; readonly host: string }): boolean {
  try {
    return host.endsWith(`@${hostname()}`) && !process.kill(parseInt(id), 0);
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}

/** Gives nothing if it is cancelled while it waits. Work that does not end its turn declined it. */
export async function inTurn<Value>(
  { catalog, host, leaseMs }: Ledger,
  { account, subject, signal, onWait }: TurnRequest,
  work: (turn: Turn) => Promise<Value>,
): Promise<Value | undefined> {
  const id = `${process.pid}-${randomId()}`;
  const claim = { id, account, workflow: account, key: subject, user: user ??= userName(), host };
  let waits = 0;
  while ((await claimKey(catalog, claim, leaseMs)).state !== "leased") {
    const holder = (await leaseHolders(catalog, account)).find(({ key }) => key === subject);
    if (holder !== undefined && hasDied(holder)) {
      await breakLease(catalog, holder.id);
      continue;
    }
    if (waits++ === 0) {
      onWait();
    }
    await new Promise((resolve) => setTimeout(resolve, Math.min(10 * waits, LONGEST_PAUSE_MS)));
    if (signal.aborted) {
      return undefined;
    }
  }

  const started = performance.now();
  let hasEnded = false;
  async function end(ending: Ending, statements: readonly Statement[] = []): Promise<void> {
    const ms = performance.now() - started;
    await commit(catalog, [...statements, ...endAttempt(catalog, claim, { ...ending, ms })]);
    hasEnded = true;
  }
  const renew = () => renewLease(catalog, claim, leaseMs).catch(() => {});
  const heartbeat = setInterval(renew, leaseMs / 4);
  let ending: Ending = { status: "declined" };
  try {
    return await work({ id, end });
  } catch (error) {
    const problem = error instanceof ProblemError
      ? error.problem
      : { message: "A fault in Cairn." };
    ending = { status: "failed", problem };
    throw error;
  } finally {
    clearInterval(heartbeat);
    if (!hasEnded) {
      // If this fails, the lease expires.
      await end(ending).catch(() => {});
    }
  }
}
