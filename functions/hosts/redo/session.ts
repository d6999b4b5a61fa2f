/** Runs the `.do` files that a build wants run, and answers the tools that they call. */
import { readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import type { Statement } from "../../../db/catalog.ts";
import { recordLog } from "../../../db/file-records.ts";
import { ObjectBatch } from "../../../db/object-batch.ts";
import { digest } from "../../../db/object-store.ts";
import { describeProblem, type Problem, ProblemError } from "../../chain/problem.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { shownFrom } from "../ledger/paths.ts";
import type { Turn } from "../ledger/turn.ts";
import { Build } from "./build.ts";
import type { Call, Reply } from "./calls.ts";
import { Declarations, isSameEnvironment } from "./declarations.ts";
import { searchFor, targetsNamed } from "./do-files.ts";
import { type Asker, Job } from "./job.ts";
import { JobLog, prefixer } from "./job-log.ts";
import { Output } from "./output.ts";
import { answerQuery } from "./queries.ts";
import { Records } from "./records.ts";
import { parseRequest, type Request } from "./request.ts";
import { type Environment, openWorkshop, type Parallelism, type Workshop } from "./workshop.ts";

export type SessionOptions = {
  readonly ledger: Ledger;
  /** Where the user is. */
  readonly folder: string;
  readonly environment: Environment;
  readonly parallelism: Parallelism;
  readonly switches: Request["switches"];
  readonly signal: AbortSignal;
  readonly top?: string;
  tell(message: string): void;
  showStatus(text: string): void;
  /** What a `.do` file writes to stderr. */
  passOn(piece: Uint8Array): void;
};

export class Session {
  private readonly options: SessionOptions;
  private readonly records: Records;
  private readonly build: Build;
  private readonly jobs = new Map<string, Job>();
  private workshop?: Promise<Workshop>;
  private made = 0;
  /** A fault of Cairn's or its storage, met while answering a call. */
  private fault?: { error: unknown };

  constructor(options: SessionOptions) {
    const { ledger, environment, switches, tell } = options;
    this.options = options;
    this.records = new Records(ledger);
    this.build = new Build({
      ...options,
      records: this.records,
      jobs: options.parallelism.jobs,
      stopsIfEdited: environment.REDO_STOP_IF_MODIFIED === "1",
      explain: switches.has("d") ? tell : undefined,
      shown: (path) => this.shown(path),
      make: (target, asker, turn) => this.make(target, asker, turn),
    });
  }

  /** Does what the user asks, and ends the session. */
  async serve(request: Request): Promise<Reply> {
    try {
      const reply = await this.answer(request, this.options.folder);
      if (this.fault !== undefined) {
        throw this.fault.error;
      }
      return reply;
    } finally {
      await this.workshop?.then((workshop) => workshop.close(), () => {});
    }
  }

  private shown(path: string): string {
    return shownFrom(this.options.folder, path);
  }

  private async answer(request: Request, folder: string, call?: Call): Promise<Reply> {
    const { tool, operands, switches } = request;
    const job = call && this.jobs.get(call.job);
    const paths = operands.map((name) => resolve(folder, name));
    if (tool === "redo" || tool === "redo-ifchange") {
      const isTracingAll = switches.has("xx") || job?.asker.tracing === "all";
      const asker: Asker = {
        target: job?.target,
        depth: job === undefined ? 0 : job.asker.depth + 1,
        environment: call?.environment,
        keepsGoing: switches.has("k") || job?.asker.keepsGoing === true,
        tracing: isTracingAll ? "all" : switches.has("x") ? "named" : undefined,
      };
      const isForced = tool === "redo" || switches.has("f");
      const named = tool === "redo" && paths.length === 0 ? [resolve(folder, "all")] : paths;
      const wanted = targetsNamed(named, this.options.top);
      const work = () => this.build[isForced ? "force" : "update"](wanted, asker);
      await this.records.load(wanted);
      const isQuick = job === undefined || (!isForced && this.build.areAtHand(wanted));
      const isDone = await (isQuick ? work() : job.waitFor(work));
      if (call && job && tool === "redo-ifchange") {
        const isSame = isSameEnvironment(call.environment, job.environment);
        const ownEnvironment = isSame ? undefined : true;
        await job.declarations.add({ paths: wanted, ownEnvironment }, isDone);
        await job.declarations.addAliases(named.filter((path, at) => path !== wanted[at]));
      }
      return { code: isDone ? 0 : 1 };
    }
    if (job && tool === "redo-ifcreate") {
      paths.forEach((path) => job.declarations.absent.add(path));
    } else if (job && tool === "redo-always") {
      job.declarations.always = true;
    } else if (call && job && tool === "redo-stamp") {
      job.declarations.stamp = digest(readFileSync(call.input));
    } else {
      return answerQuery({ ...this.options, ...request, records: this.records, folder });
    }
    return { code: 0 };
  }

  private onCall(call: Call): void {
    const job = this.jobs.get(call.job);
    const reply = Promise.try(() => {
      if (job === undefined) {
        throw new ProblemError("The .do file that started this has ended.");
      }
      return this.answer(parseRequest(call.tool, call.words), call.folder, call);
    }).catch((error): Reply => {
      if (error instanceof ProblemError) {
        return { code: 2, err: `redo: ${describeProblem(error.problem)}\n` };
      }
      this.fault ??= { error };
      return { code: 1 };
    });
    const answered: Promise<void> = reply.then(call.answer)
      .catch((error) => void (this.fault ??= { error }))
      .finally(() => job?.calls.delete(answered));
    job?.calls.add(answered);
  }

  private async make(target: string, asker: Asker, turn: Turn): Promise<boolean> {
    const { ledger, parallelism, environment, switches, signal, top, tell } = this.options;
    const { found: rule, missed } = searchFor(target, top);
    if (rule === undefined) {
      throw new ProblemError(`The .do file of "${this.shown(target)}" has just been removed.`);
    }
    this.workshop ??= openWorkshop(parallelism, environment, (call) => this.onCall(call));
    const workshop = await this.workshop;
    const output = new Output(target, turn.id);
    const declarations = new Declarations(ledger, this.records, target, output.startedAt);
    const job = new Job(workshop, { id: turn.id, target, asker, declarations });
    const log = new JobLog();
    let started = performance.now();
    let statements: Statement[] = [];
    let problem: Problem | undefined;
    try {
      this.jobs.set(turn.id, job);
      await this.records.load([rule.path]);
      await declarations.add({ paths: [rule.path] }, true);
      missed.forEach((path) => declarations.absent.add(path));
      const code = await job.run(rule, output, signal, (pid) => {
        started = performance.now();
        this.showJobs();
        return this.listener(log, pid);
      });
      if (code !== 0 || signal.aborted) {
        throw new ProblemError(`${this.shown(rule.path)} exited with ${code}.`);
      }
      const isDurable = environment.REDO_NO_SYNC !== "1";
      statements = await output.install(ledger, declarations.needs(), isDurable);
    } catch (error) {
      if (!(error instanceof ProblemError) && !signal.aborted) {
        throw error;
      }
      problem = error instanceof ProblemError ? error.problem : { message: "It was cancelled." };
    } finally {
      this.jobs.delete(turn.id);
      output.discard();
      rmSync(job.environment, { force: true });
    }

    const status = problem === undefined ? "ran" : signal.aborted ? "cancelled" : "failed";
    const ending = { status, problem: status === "failed" ? problem : undefined } as const;
    await turn.end(ending, [...statements, ...await this.keep(log, target)]);
    const seconds = ((performance.now() - started) / 1000).toFixed(3);
    const name = `${"  ".repeat(asker.depth)}${this.shown(target)} (${seconds}s)`;
    if (ending.problem !== undefined) {
      tell(`err  ${name}: ${describeProblem(ending.problem)}`);
    } else if (status === "ran" && !switches.has("no-progress")) {
      tell(`redo ${name}`);
    }
    this.made++;
    this.showJobs();
    return status === "ran";
  }

  private listener(log: JobLog, pid?: number): (piece: Uint8Array) => void {
    const { switches, passOn } = this.options;
    const marked = prefixer(() => switches.has("log-pid") ? `[${pid}] ` : "");
    return (piece) => {
      log.add(piece);
      if (!switches.has("s")) {
        passOn(marked(piece));
      }
    };
  }

  private async keep(log: JobLog, target: string): Promise<Statement[]> {
    const { objects, catalog, names } = this.options.ledger;
    const batch = new ObjectBatch(objects);
    const bytes = log.bytes();
    const hash = bytes === undefined ? null : await batch.writeBytes(bytes);
    return [...await batch.statements(), ...recordLog(catalog, names.nameOf(target), hash)];
  }

  private showJobs(): void {
    const names = [...this.jobs.values()].reverse().map(({ target }) => this.shown(target));
    if (names.length > 0 && !this.options.switches.has("no-status")) {
      this.options.showStatus(`${this.made} done; building ${names.join(", ")}`);
    }
  }
}
