/** What `cairn sh` and `cairn redo` ask of the catalog; see `file-schema.ts`. */
import { and, desc, eq, gt, inArray, isNotNull, type SQL, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { Reference } from "../functions/chain/references.ts";
import { type Catalog, listOf, NOW, type Statement } from "./catalog.ts";
import { auditedOutputs, auditedRuns, fileHashes, targets } from "./file-schema.ts";
import { hold } from "./holdings.ts";
import { attempts, holdings, leases } from "./schema.ts";

/** They stand for the account and the workflow, in leases and the run log. Nobody has a role there. */
export const AUDITED = "audited";
export const REDO = "redo";

export type TargetRow = typeof targets.$inferSelect;
export type FileHash = typeof fileHashes.$inferSelect;
export type AuditedOutput = Omit<typeof auditedOutputs.$inferSelect, "attempt">;
export type AttemptRow = typeof attempts.$inferSelect;
export type AuditedRun = {
  readonly attempt: AttemptRow;
  readonly result: Hash;
  readonly order: number;
};

const ROWS_A_STATEMENT = 2000;

function inPieces<Row>(rows: readonly Row[], statementFor: (rows: Row[]) => Statement) {
  return Array.from(
    { length: Math.ceil(rows.length / ROWS_A_STATEMENT) },
    (_, at) => statementFor(rows.slice(at * ROWS_A_STATEMENT, (at + 1) * ROWS_A_STATEMENT)),
  );
}

function release(catalog: Catalog, holders: readonly string[]): Statement {
  return catalog.delete(holdings).where(inArray(holdings.holder, listOf(holders)));
}

export async function knownHashes(catalog: Catalog, paths: readonly string[]): Promise<FileHash[]> {
  return await catalog.select().from(fileHashes).where(inArray(fileHashes.path, listOf(paths)));
}

export function keepHashes(catalog: Catalog, rows: readonly FileHash[]): Statement[] {
  const set = { signature: sql`excluded.signature`, hash: sql`excluded.hash` };
  return inPieces(
    rows,
    (some) =>
      catalog.insert(fileHashes).values(some).onConflictDoUpdate({ target: fileHashes.path, set }),
  );
}

/** Until it ends, an attempt stands under the key of its lease. */
export function rekeyAttempt(catalog: Catalog, id: string, key: Hash): Statement {
  return catalog.update(attempts).set({ key }).where(eq(attempts.id, id));
}

export async function attemptNamed(catalog: Catalog, id: string): Promise<AttemptRow | undefined> {
  const [attempt] = await catalog.select().from(attempts).where(eq(attempts.id, id));
  return attempt;
}

export async function leaseHolders(
  catalog: Catalog,
  account: string,
): Promise<{ key: Hash; id: string; host: string }[]> {
  return await catalog.select({ key: leases.key, id: attempts.id, host: attempts.host })
    .from(leases).innerJoin(attempts, eq(attempts.id, leases.attempt))
    .where(and(eq(leases.account, account), gt(leases.expiresAt, NOW)));
}

export async function breakLease(catalog: Catalog, attempt: string): Promise<void> {
  await catalog.delete(leases).where(eq(leases.attempt, attempt));
}

/** The audited commands that have ended since this one began. */
export async function endedDuring(catalog: Catalog, id: string): Promise<string[]> {
  const start = sql`(select started_at from ${attempts} where id = ${id})`;
  const rows = await catalog.select({ id: attempts.id }).from(attempts).where(and(
    eq(attempts.workflow, AUDITED),
    inArray(attempts.status, ["ran", "failed", "cancelled"]),
    sql`${attempts.startedAt} + ${attempts.ms} > ${start}`,
  ));
  return rows.map((row) => row.id);
}

export function recordRun(
  catalog: Catalog,
  run: typeof auditedRuns.$inferInsert,
  outputs: readonly AuditedOutput[],
): Statement[] {
  const { attempt } = run;
  return [
    catalog.insert(auditedRuns).values(run),
    ...inPieces(
      outputs,
      (some) => catalog.insert(auditedOutputs).values(some.map((one) => ({ ...one, attempt }))),
    ),
    hold(catalog, `${AUDITED}:${attempt}`, { hash: run.result, kind: "result" }),
    rekeyAttempt(catalog, attempt, run.key),
  ];
}

async function runsWhere(catalog: Catalog, where: SQL | undefined, most: number) {
  const order = sql<number>`${auditedRuns}.rowid`;
  return await catalog.select({ attempt: attempts, result: auditedRuns.result, order }).from(
    auditedRuns,
  )
    .innerJoin(attempts, eq(attempts.id, auditedRuns.attempt))
    .where(where).orderBy(desc(order)).limit(most);
}

/** The runs of one command, the last first. */
export function runsOf(catalog: Catalog, subject: Hash, most: number): Promise<AuditedRun[]> {
  return runsWhere(catalog, eq(auditedRuns.subject, subject), most);
}

/** The last run before another that wrote a file: with this content, if one is given. */
export async function lastRunWriting(
  catalog: Catalog,
  path: string,
  hash: Hash | undefined,
  before = Number.MAX_SAFE_INTEGER,
): Promise<AuditedRun | undefined> {
  const writers = catalog.select({ attempt: auditedOutputs.attempt }).from(auditedOutputs).where(
    and(
      eq(auditedOutputs.path, path),
      hash === undefined ? isNotNull(auditedOutputs.hash) : eq(auditedOutputs.hash, hash),
    ),
  );
  const isEarlier = sql`${auditedRuns}.rowid < ${before}`;
  const [run] = await runsWhere(catalog, and(inArray(auditedRuns.attempt, writers), isEarlier), 1);
  return run;
}

export async function outputsOf(catalog: Catalog, attempt: string): Promise<AuditedOutput[]> {
  const { path, hash, mode } = auditedOutputs;
  return await catalog.select({ path, hash, mode }).from(auditedOutputs)
    .where(eq(auditedOutputs.attempt, attempt)).orderBy(path);
}

/** Lets `gc` take what these runs wrote. Their actions stay, for the lineage of files. */
export function releaseCopies(catalog: Catalog, runs: readonly AuditedRun[]): Statement[] {
  return runs.flatMap(({ attempt: { id, key } }) => [
    release(catalog, [`${AUDITED}:${id}`]),
    hold(catalog, `${AUDITED}:${id}`, { hash: key, kind: "action" }),
  ]);
}

export function forgetRuns(catalog: Catalog, ids: readonly string[]): Statement[] {
  return [
    catalog.delete(auditedRuns).where(inArray(auditedRuns.attempt, listOf(ids))),
    catalog.delete(auditedOutputs).where(inArray(auditedOutputs.attempt, listOf(ids))),
    release(catalog, ids.map((id) => `${AUDITED}:${id}`)),
  ];
}

/** These targets, or all of them. */
export async function targetRows(
  catalog: Catalog,
  paths?: readonly string[],
): Promise<TargetRow[]> {
  return await catalog.select().from(targets).where(paths && inArray(targets.path, listOf(paths)));
}

const holderOfBuild = (path: string) => `${REDO}:${path}`;
const holderOfLog = (path: string) => `${REDO}-log:${path}`;

/** Replaces a target's last build, which `gc` may then take. */
export function recordBuild(
  catalog: Catalog,
  build: Omit<TargetRow, "log">,
  result: Reference,
): Statement[] {
  return [
    catalog.insert(targets).values(build).onConflictDoUpdate({ target: targets.path, set: build }),
    release(catalog, [holderOfBuild(build.path)]),
    hold(catalog, holderOfBuild(build.path), result),
  ];
}

export function recordLog(catalog: Catalog, path: string, log: Hash | null): Statement[] {
  return [
    catalog.insert(targets).values({ path, log })
      .onConflictDoUpdate({ target: targets.path, set: { log } }),
    release(catalog, [holderOfLog(path)]),
    ...log === null ? [] : [hold(catalog, holderOfLog(path), { hash: log, kind: "file" })],
  ];
}

export function noteReplaced(catalog: Catalog, path: string): Statement {
  return catalog.update(targets).set({ replaced: null }).where(eq(targets.path, path));
}

export function forgetLogs(catalog: Catalog, paths: readonly string[]): Statement[] {
  return [
    catalog.update(targets).set({ log: null }).where(inArray(targets.path, listOf(paths))),
    release(catalog, paths.map(holderOfLog)),
  ];
}

export function forgetTargets(catalog: Catalog, paths: readonly string[]): Statement[] {
  return [
    catalog.delete(targets).where(inArray(targets.path, listOf(paths))),
    release(catalog, [...paths.map(holderOfBuild), ...paths.map(holderOfLog)]),
  ];
}
