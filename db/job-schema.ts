/** The tables of runners; `functions/execute/jobs/hand-over.ts` has the protocol. */
import { index, integer, primaryKey, sqliteTable, text, unique } from "drizzle-orm/sqlite-core";
import type { Hash } from "../functions/chain/hash.ts";
import type { Problem } from "../functions/chain/problem.ts";
import type { Task } from "../functions/chain/scheduler.ts";

export const JOB_STATUSES = [
  "waiting",
  "running",
  "ran",
  "failed",
  "declined",
  "cancelled",
] as const;

/** What any instance needs to carry on with the run that a job is part of. */
export type Errand = {
  readonly branch: string;
  /** The branch's, when the run began. */
  readonly head: Hash;
  readonly cancellations: number;
  readonly user: string;
  readonly revision: Hash;
  readonly cells?: "all" | "pure" | "cheap";
  readonly asked?: readonly string[];
  readonly also?: readonly string[];
  readonly runId?: string;
};

/** One action of one run, left to a runner. Times are by the catalog's clock. */
export const jobs = sqliteTable("jobs", {
  id: text().primaryKey(),
  workflow: text().notNull(),
  /** The run's `resume`. */
  run: text().notNull(),
  key: text().notNull(),
  task: text({ mode: "json" }).$type<Task>().notNull(),
  errand: text({ mode: "json" }).$type<Errand>().notNull(),
  status: text({ enum: JOB_STATUSES }).notNull(),
  /** Its last attempt, by whose id the runner that made it names the job. */
  attempt: text().unique(),
  runner: text(),
  tries: integer().notNull().default(0),
  /** The end of what it has printed. */
  log: text().notNull().default(""),
  problem: text({ mode: "json" }).$type<Problem>(),
  /** Its runner is to stop it. */
  isWithdrawn: integer("is_withdrawn", { mode: "boolean" }).notNull().default(false),
  /** Its run has heard how it ended. */
  isHeard: integer("is_heard", { mode: "boolean" }).notNull().default(false),
  /** Until then, a request of its run is taken to be waiting for it. */
  awaitedUntil: integer("awaited_until").notNull().default(0),
  /** When its status last changed, or its runner last spoke of it. */
  touchedAt: integer("touched_at").notNull(),
}, (table) => [
  unique("jobs_by_run").on(table.workflow, table.run, table.key),
  index("jobs_by_status").on(table.workflow, table.isHeard, table.status),
]);

/** Which runners have lately asked for a workflow's jobs. */
export const runners = sqliteTable("runners", {
  workflow: text().notNull(),
  id: text().notNull(),
  name: text().notNull(),
  expiresAt: integer("expires_at").notNull(),
}, (table) => [primaryKey({ columns: [table.workflow, table.id] })]);
