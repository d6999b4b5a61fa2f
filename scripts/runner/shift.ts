/** A runner at work: it polls, starts the jobs that it is given, and reports how they end. */
import { randomId } from "../../db/catalog.ts";
import { DeclinedError, describeProblem } from "../../functions/chain/problem.ts";
import { problemOf } from "../../functions/execute/action.ts";
import type { Assignment, Poll, PollAnswer } from "../../functions/execute/jobs/polling.ts";
import { readerOf } from "../../functions/hosts/settings.ts";
import type { JobEnding } from "../../functions/routes/runner.ts";
import { DEFAULT_ENVIRONMENT, type Setup } from "../../functions/script/setup.ts";
import { FailureError } from "../cli/subcommand.ts";
import { doJob, type Workshop } from "./job.ts";
import { patiently, ServerError } from "./server.ts";

export type Terms = {
  readonly name: string;
  readonly workflows: readonly string[];
  /** How many jobs go at once. */
  readonly jobs: number;
  /** It ends when nothing is left to do. */
  readonly isOnce: boolean;
  tell(line: string): void;
};

type Work = { readonly stop: AbortController; log: string; toldLog: string };

/** One job is often followed by the next, so the pause starts short and grows. */
const SHORTEST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 1000;
const ANSWER_MS = 20_000;
const SETUP_MS = 10_000;
const LAST_WORDS_MS = 3000;
const CARRY_AGAIN_MS = 15_000;
const LONGEST_LOG = 16_000;

const ABANDONED = new Error("The runner is stopping.");

export class Shift {
  private readonly id = randomId();
  private readonly workshop: Workshop;
  private readonly terms: Terms;
  /** By attempt. */
  private readonly working = new Map<string, Work>();
  /** The runs that are being carried on. */
  private readonly carrying = new Set<string>();
  /** When each run that could not be may be tried again. */
  private readonly putOff = new Map<string, number>();
  /** Ends every request. */
  private readonly over = new AbortController();
  private workflows: readonly string[];
  private hasStarted = false;
  private isLeaving = false;
  private hasAbandoned = false;
  private pauseMs = SHORTEST_PAUSE_MS;
  private longestPauseMs = LONGEST_PAUSE_MS;
  private alarm = Promise.withResolvers<void>();
  private setupDueAt = 0;
  private toldSetup = "";

  constructor(workshop: Workshop, terms: Terms) {
    this.workshop = workshop;
    this.terms = terms;
    this.workflows = terms.workflows;
  }

  /** It throws if the server cannot be reached at first, or ever refuses the runner. */
  async run(): Promise<void> {
    const { tell, isOnce, workflows } = this.terms;
    try {
      // It takes nothing before it knows that every workflow is there.
      await this.poll(0);
      const lacking = workflows.find((id) => !this.workflows.includes(id));
      if (lacking !== undefined) {
        this.isLeaving = true;
        await this.poll(0);
        throw new FailureError(`There is no workflow ${lacking}, or this token does not reach it.`);
      }
      this.hasStarted = true;
      let isIdle = false;
      tell(`Serving ${workflows.join(", ")} of ${this.workshop.server.origin}.`);
      let isCutOff = false;
      while (!(isOnce && isIdle) && !(this.isLeaving && this.working.size === 0)) {
        await this.rest();
        try {
          isIdle = await this.poll(this.isLeaving ? 0 : this.terms.jobs - this.working.size);
          isCutOff && tell("The server answers again.");
          isCutOff = false;
        } catch (error) {
          if (!(error instanceof ServerError && error.isPassing)) {
            throw error;
          }
          isCutOff || tell(`${error.message} Trying on.`);
          isCutOff = true;
        }
      }
      this.isLeaving = true;
      await this.poll(0, LAST_WORDS_MS).catch(() => {});
    } finally {
      this.abandon();
      while (this.working.size > 0) {
        await this.rest();
      }
      this.over.abort();
    }
  }

  /** Takes no more jobs, and ends when those under way have. */
  leave(): void {
    this.isLeaving = true;
    this.wake();
  }

  /** Ends those under way too. */
  abandon(): void {
    this.leave();
    this.hasAbandoned = true;
    this.working.forEach(({ stop }) => stop.abort(ABANDONED));
    const timer = setTimeout(() => this.over.abort(), ANSWER_MS);
    this.over.signal.addEventListener("abort", () => clearTimeout(timer));
  }

  private wake(): void {
    this.pauseMs = SHORTEST_PAUSE_MS;
    this.alarm.resolve();
  }

  private async rest(): Promise<void> {
    const timer = setTimeout(this.alarm.resolve, this.pauseMs);
    this.pauseMs = Math.min(1.3 * this.pauseMs, this.longestPauseMs);
    await this.alarm.promise;
    clearTimeout(timer);
    this.alarm = Promise.withResolvers();
  }

  /** Packages may be installed while it runs, so it looks again from time to time. */
  private async newSetup(): Promise<Setup | undefined> {
    if (Date.now() < this.setupDueAt) {
      return undefined;
    }
    const { machine } = this.workshop;
    const listed = readerOf(machine.settings.variables).text("CAIRN_PYTHON_ENVIRONMENTS") ?? "";
    const names = listed.split(",").flatMap((pair) => /^\s*([\w.-]+)=/.exec(pair)?.[1] ?? []);
    // Asking for any package gives them all.
    const needs = { environments: [DEFAULT_ENVIRONMENT, ...names], packages: ["*"] };
    const setup = await machine.setup?.(needs);
    if (JSON.stringify(setup) !== this.toldSetup) {
      return setup;
    }
    this.setupDueAt = Date.now() + SETUP_MS;
  }

  /** Whether nothing is left to do. */
  private async poll(room: number, mostMs = ANSWER_MS): Promise<boolean> {
    const { name, tell } = this.terms;
    const wasIdle = this.working.size + this.carrying.size === 0;
    const setup = await this.newSetup();
    const logs = [...this.working].map(([attempt, work]) => ({ attempt, work, log: work.log }));
    const poll: Poll = {
      id: this.id,
      name,
      workflows: this.workflows,
      setup,
      room,
      isLeaving: this.isLeaving,
      working: logs.map(({ attempt, work, log }) => (
        { attempt, log: log === work.toldLog ? undefined : log }
      )),
    };
    const signal = AbortSignal.any([this.over.signal, AbortSignal.timeout(mostMs)]);
    const answer = await this.workshop.server.send<PollAnswer>("POST", "/polls", poll, signal);
    this.toldSetup = setup === undefined ? this.toldSetup : JSON.stringify(setup);
    logs.forEach(({ work, log }) => work.toldLog = log);
    this.longestPauseMs = Math.min(LONGEST_PAUSE_MS, answer.leaseMs / 6);
    this.workflows = this.workflows.filter((id) => !answer.gone.includes(id));
    if (!this.hasStarted) {
      return false;
    }
    answer.gone.forEach((id) => tell(`The workflow ${id} is gone.`));
    answer.stop.forEach((attempt) => this.working.get(attempt)?.stop.abort());
    answer.take.forEach((assignment) => this.start(assignment));
    for (const { run, job } of this.isLeaving ? [] : answer.carryOn) {
      if (!this.carrying.has(run) && Date.now() >= (this.putOff.get(run) ?? 0)) {
        this.carryOn(run, job);
      }
    }
    return wasIdle && this.working.size + this.carrying.size === 0;
  }

  private async carryOn(run: string, job: string): Promise<void> {
    this.carrying.add(run);
    this.putOff.delete(run);
    try {
      await this.workshop.server.send("POST", `/jobs/${job}/run`, {}, this.over.signal);
    } catch (error) {
      this.putOff.set(run, Date.now() + CARRY_AGAIN_MS);
      this.isLeaving || this.terms.tell(`A run could not be carried on. ${messageOf(error)}`);
    }
    this.carrying.delete(run);
    this.wake();
  }

  private async start(assignment: Assignment): Promise<void> {
    const { attempt, workflow, task } = assignment;
    const work: Work = { stop: new AbortController(), log: "", toldLog: "" };
    const tell = (text: string) =>
      this.terms.tell(`${workflow} ${task.action.command} ${task.key.slice(0, 8)}: ${text}`);
    this.working.set(attempt, work);
    tell("started");
    if (this.hasAbandoned) {
      work.stop.abort(ABANDONED);
    }
    const ending = await this.endingOf(assignment, work);
    const { signal } = this.over;
    const path = `/attempts/${attempt}/ending`;
    try {
      await patiently(signal, () => this.workshop.server.send("PUT", path, ending, signal));
      const reason = "problem" in ending ? `. ${describeProblem(ending.problem)}` : "";
      tell(`${ending.status} after ${Math.round(ending.ms)} ms${reason}`);
    } catch (error) {
      tell(`${ending.status}, but that is not recorded. ${messageOf(error)}`);
    }
    this.working.delete(attempt);
    this.wake();
  }

  private async endingOf(assignment: Assignment, work: Work): Promise<JobEnding> {
    const { signal } = work.stop;
    const started = performance.now();
    const timed = () => ({ ms: performance.now() - started, log: work.log });
    const log = (label: string, raw: string) => {
      // deno-lint-ignore no-control-regex
      const line = raw.replace(/\x1b\[[\d;?]*[A-Za-z]/g, "");
      work.log = `${work.log}${line}\n`.slice(-LONGEST_LOG);
      this.terms.tell(`${label} | ${line}`);
    };
    try {
      const result = await doJob(this.workshop, assignment, { signal, log });
      return { status: "ran", result, ...timed() };
    } catch (error) {
      if (signal.aborted) {
        return { status: signal.reason === ABANDONED ? "abandoned" : "cancelled", ...timed() };
      }
      const status = error instanceof DeclinedError ? "declined" : "failed";
      if (status === "declined") {
        // Its key may be of packages that have changed, or that another host has told of.
        this.setupDueAt = 0;
        this.toldSetup = "";
      }
      return { status, problem: problemOf(error, this.workshop.machine), ...timed() };
    }
  }
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
