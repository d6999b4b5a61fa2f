/** Jobs, and the runners that take them. */
import { and, asc, desc, eq, getTableColumns, gt, inArray, lt, type SQL, sql } from "drizzle-orm";
import type { SQLiteUpdateSetSource } from "drizzle-orm/sqlite-core";
import { type Catalog, commit, listOf, NOW, randomId, type Statement } from "./catalog.ts";
import { jobs, runners } from "./job-schema.ts";
import { attempts } from "./schema.ts";

export type Job = typeof jobs.$inferSelect & { readonly silentMs: number; isAwaited: number };

export type JobChange = SQLiteUpdateSetSource<typeof jobs>;

/** Nobody expects a cell to start, or a run to go on, longer than this after it was asked for. */
const KEPT_MS = 24 * 60 * 60 * 1000;
const PAGE_ROWS = 100;

const JOB = {
  ...getTableColumns(jobs),
  silentMs: sql<number>`${NOW} - touched_at`,
  isAwaited: sql<number>`awaited_until > ${NOW}`,
};

const isFresh = gt(jobs.touchedAt, sql`${NOW} - ${KEPT_MS}`);
const hasEnded = sql`${jobs.status} not in ('waiting', 'running')`;

const select = (catalog: Catalog, where: SQL | undefined) =>
  catalog.select(JOB).from(jobs).where(where);

const liveRunners = (catalog: Catalog, workflow: string) =>
  catalog.select({ name: runners.name }).from(runners)
    .where(and(eq(runners.workflow, workflow), gt(runners.expiresAt, NOW)));

/** A run has one job for a key, so this gives the one that it already has, however that stands. */
export async function offerJob(
  catalog: Catalog,
  job: Pick<Job, "workflow" | "run" | "key" | "task" | "errand">,
): Promise<Job> {
  const ofWorkflow = eq(jobs.workflow, job.workflow);
  const [, , [found]] = await catalog.batch([
    catalog.delete(jobs).where(and(ofWorkflow, sql`not ${isFresh}`)),
    catalog.insert(jobs).values({ ...job, id: randomId(), status: "waiting", touchedAt: NOW })
      .onConflictDoNothing(),
    select(catalog, and(ofWorkflow, eq(jobs.run, job.run), eq(jobs.key, job.key))),
  ]);
  return found;
}

/** Says that a request is waiting for a job, and gives how it stands. */
export async function watchJob(
  catalog: Catalog,
  { id, workflow }: Job,
  forMs: number,
): Promise<{ job?: Job; hasRunner: boolean }> {
  const [, [job], live] = await catalog.batch([
    catalog.update(jobs).set({ awaitedUntil: sql`${NOW} + ${forMs}` }).where(eq(jobs.id, id)),
    select(catalog, eq(jobs.id, id)),
    liveRunners(catalog, workflow),
  ]);
  return { job, hasRunner: live.length > 0 };
}

/** It changes nothing if the job has moved on since it was read. */
export function moveJob(
  catalog: Catalog,
  { id, status, tries }: Job,
  change: JobChange,
): ReturnType<ReturnType<ReturnType<Catalog["update"]>["set"]>["where"]> {
  return catalog.update(jobs).set({ ...change, touchedAt: NOW })
    .where(and(eq(jobs.id, id), eq(jobs.status, status), eq(jobs.tries, tries)));
}

export function markJobs(catalog: Catalog, ids: readonly string[], change: JobChange): Statement {
  return catalog.update(jobs).set(change).where(inArray(jobs.id, listOf(ids)));
}

/** Gives an ending to the jobs that other runs have waiting for the same key. */
export function endTwins(catalog: Catalog, { workflow, key }: Job, change: JobChange): Statement {
  return catalog.update(jobs).set({ ...change, touchedAt: NOW })
    .where(and(eq(jobs.workflow, workflow), eq(jobs.key, key), eq(jobs.status, "waiting")));
}

/** A run that comes back to a job declines its key first, which would hide how the job ended. */
export function restateAttempt(catalog: Catalog, job: Job): Statement {
  const last = sql`(select max(rowid) from ${attempts}
    where workflow = ${job.workflow} and key = ${job.key})`;
  return catalog.run(sql`update ${attempts}
    set status = ${job.status}, problem = ${job.problem && JSON.stringify(job.problem)}
    where rowid = ${last} and status = 'declined'`);
}

export async function jobOf(
  catalog: Catalog,
  by: { id: string } | { attempt: string },
): Promise<Job | undefined> {
  const where = "id" in by ? eq(jobs.id, by.id) : eq(jobs.attempt, by.attempt);
  return (await select(catalog, where))[0];
}

/** Oldest first. `unheard` are those that have ended with no request waiting for them. */
export async function openJobs(
  catalog: Catalog,
  workflows: readonly string[],
): Promise<Record<"running" | "waiting" | "unheard", Job[]>> {
  const open = (condition: SQL | undefined) =>
    select(
      catalog,
      and(inArray(jobs.workflow, listOf(workflows)), eq(jobs.isHeard, false), isFresh, condition),
    ).orderBy(asc(sql`rowid`));
  const [running, waiting, unheard] = await catalog.batch([
    open(eq(jobs.status, "running")),
    open(eq(jobs.status, "waiting")).limit(PAGE_ROWS),
    open(and(hasEnded, lt(jobs.awaitedUntil, NOW))).limit(PAGE_ROWS),
  ]);
  return { running, waiting, unheard };
}

export async function unheardOfRun(catalog: Catalog, { workflow, run }: Job): Promise<string[]> {
  const rows = await catalog.select({ id: jobs.id }).from(jobs)
    .where(and(eq(jobs.workflow, workflow), eq(jobs.run, run), eq(jobs.isHeard, false), hasEnded));
  return rows.map(({ id }) => id);
}

/** A workflow's last jobs, and its runners' names. */
export async function recentJobs(
  catalog: Catalog,
  workflow: string,
  status?: Job["status"],
): Promise<{ jobs: Job[]; runners: string[] }> {
  const [recent, live] = await catalog.batch([
    select(catalog, and(eq(jobs.workflow, workflow), isFresh, status && eq(jobs.status, status)))
      .orderBy(desc(sql`rowid`)).limit(PAGE_ROWS),
    liveRunners(catalog, workflow),
  ]);
  return { jobs: recent, runners: live.map(({ name }) => name) };
}

/** Records that a runner serves these workflows, for so long. */
export async function noteRunner(
  catalog: Catalog,
  { id, name }: { id: string; name: string },
  workflows: readonly string[],
  forMs: number,
): Promise<void> {
  const expiresAt = sql`${NOW} + ${forMs}`;
  await commit(catalog, [
    catalog.insert(runners).values(workflows.map((workflow) => ({ workflow, id, name, expiresAt })))
      .onConflictDoUpdate({ target: [runners.workflow, runners.id], set: { expiresAt } }),
    catalog.delete(runners).where(lt(runners.expiresAt, NOW)),
  ]);
}

export function dropJobs(catalog: Catalog, workflow: string): Statement {
  return catalog.delete(jobs).where(eq(jobs.workflow, workflow));
}
