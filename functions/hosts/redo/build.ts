/**
 * One run of redo: it brings each target up to date at most once, however many ask for it.
 *
 * Before a target's `.do` file is run again, the targets that it needed are brought up to date and
 * compared. So one that comes out as before stops the work there, as a cell's equal output does.
 */
import { basename } from "node:path";
import { REDO } from "../../../db/file-records.ts";
import { digest } from "../../../db/object-store.ts";
import type { Hash } from "../../chain/hash.ts";
import { describeProblem, ProblemError } from "../../chain/problem.ts";
import { statOf } from "../ledger/contents.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { inTurn, type Turn } from "../ledger/turn.ts";
import { searchFor } from "./do-files.ts";
import type { Asker } from "./job.ts";
import type { Group, Records } from "./records.ts";
import { type Reason, reasonToBuild, staleFinder, standingOf } from "./staleness.ts";
import { Waits } from "./waits.ts";

export type BuildOptions = {
  readonly ledger: Ledger;
  readonly records: Records;
  readonly signal: AbortSignal;
  readonly jobs: number;
  /** Where the search for `.do` files ends. */
  readonly top?: string;
  readonly stopsIfEdited: boolean;
  /** A path as the user would write it. */
  shown(path: string): string;
  tell(message: string): void;
  explain?(message: string): void;
  /** Runs a target's `.do` file, and ends the turn. True if it succeeded. */
  make(target: string, asker: Asker, turn: Turn): Promise<boolean>;
};

type Manner = "forced" | "asked" | "checked";

type Task = { readonly outcome: Promise<boolean>; isOver: boolean; hasSucceeded?: boolean };

/** Of one call's targets, this many for each slot are under way, since some will only be waiting. */
const TARGETS_A_SLOT = 4;
const MOST_TARGETS = 256;

export class Build {
  private readonly options: BuildOptions;
  private readonly tasks = new Map<string, Task>();
  private readonly built = new Set<string>();
  private readonly warned = new Set<string>();
  private readonly waits = new Waits();
  /** Hashes as they were since a `.do` file last did anything. */
  private readonly glances = new Map<string, Promise<Hash | undefined>>();

  constructor(options: BuildOptions) {
    this.options = options;
  }

  /** `redo`: one after another, whether or not they are out of date. */
  async force(paths: readonly string[], asker: Asker): Promise<boolean> {
    return await this.each(paths, asker, "forced") === undefined;
  }

  /** `redo-ifchange`. */
  async update(paths: readonly string[], asker: Asker): Promise<boolean> {
    return await this.each(paths, asker, "asked") === undefined;
  }

  /** Whether asking for these would take no time, as for sources. They must have been loaded. */
  areAtHand(paths: readonly string[]): boolean {
    return paths.every((path) =>
      (this.options.records.of(path) === undefined || this.tasks.get(path)?.isOver) &&
      statOf(path)?.isFile()
    );
  }

  /** Gives the first that failed. After one has, no more are begun, unless the asker keeps going. */
  private async each(paths: readonly string[], asker: Asker, manner: Manner) {
    const { records, jobs, signal } = this.options;
    await records.load(paths);
    if (manner !== "checked") {
      this.glances.clear();
    }
    const failed: string[] = [];
    const queue = paths.values();
    const work = async () => {
      for (const path of queue) {
        if (failed.length > 0 && !asker.keepsGoing) {
          return;
        }
        if (signal.aborted || !await this.bringUp(path, asker, manner)) {
          failed.push(path);
        }
      }
    };
    const isSerial = manner === "forced" || jobs === 1;
    const width = isSerial ? 1 : Math.min(paths.length, jobs * TARGETS_A_SLOT, MOST_TARGETS);
    const endings = await Promise.allSettled(Array.from({ length: width }, work));
    endings.forEach((ending) => {
      if (ending.status === "rejected") {
        throw ending.reason;
      }
    });
    return failed.at(0);
  }

  private async bringUp(path: string, asker: Asker, manner: Manner): Promise<boolean> {
    const { shown, tell, records } = this.options;
    const known = this.tasks.get(path);
    const cycle = known?.isOver === false ? this.waits.cycle(asker.target, path) : undefined;
    if (cycle !== undefined) {
      // When it is only being checked, the .do file will run, and may no longer ask for it.
      if (manner !== "checked") {
        tell(`redo: These targets need each other: ${cycle.map(shown).join(" → ")}.`);
      }
      return false;
    }
    const isGone = manner === "asked" && known?.hasSucceeded && records.of(path)?.output &&
      statOf(path, "own") === undefined;
    return await this.waits.during(asker.target, path, async () => {
      if (known !== undefined && manner !== "forced" && !isGone) {
        return known.outcome;
      }
      const task: Task = {
        isOver: false,
        outcome: Promise.resolve(known?.outcome).then(() => this.attend(path, asker, manner)),
      };
      this.tasks.set(path, task);
      task.hasSucceeded = await task.outcome.finally(() => task.isOver = true);
      if (manner === "forced") {
        // It may have been `redo clean`, so all is looked at afresh.
        this.tasks.forEach((other, name) =>
          other.isOver && other !== task && this.tasks.delete(name)
        );
      }
      if (records.of(path) === undefined && !this.built.has(path)) {
        this.tasks.delete(path);
      }
      return task.hasSucceeded;
    });
  }

  private async attend(path: string, asker: Asker, manner: Manner): Promise<boolean> {
    const { ledger, records, signal, shown, tell, explain, make } = this.options;
    try {
      let record = records.of(path);
      let reason = await this.reasonFor(path, asker, manner);
      while (reason !== undefined) {
        explain?.(`redo: ${shown(path)}, as ${shown(reason.path)} ${reason.text}.`);
        const subject = digest(ledger.names.nameOf(path));
        const onWait = () => tell(`redo: Waiting for another build of ${shown(path)}.`);
        const request = { account: REDO, subject, signal, onWait };
        const outcome = await inTurn(ledger, request, async (turn) => {
          if ((await records.refresh(path))?.attempt !== record?.attempt) {
            return "overtaken";
          }
          this.built.add(path);
          const isMade = await make(path, asker, turn);
          await records.refresh(path);
          return isMade;
        }).finally(() => this.glances.clear());
        if (outcome !== "overtaken") {
          return outcome ?? false;
        }
        record = records.of(path);
        reason = await this.reasonFor(path, asker, manner);
      }
      return !signal.aborted;
    } catch (error) {
      if (!(error instanceof ProblemError)) {
        throw error;
      }
      tell(`redo: ${describeProblem(error.problem)}`);
      return false;
    }
  }

  /** Nothing if the file is to stay as it is. */
  private async reasonFor(path: string, asker: Asker, manner: Manner): Promise<Reason | undefined> {
    const { ledger: { contents }, records, top, shown, signal } = this.options;
    const standing = await standingOf(contents, path, records.of(path));
    if (standing === "source" || standing === "edited") {
      const isOwn = await this.isUsersOwn(path, standing, manner);
      return isOwn ? undefined : this.reasonFor(path, asker, manner);
    }
    const reason = manner === "forced"
      ? { path, text: "was named" }
      : await reasonToBuild(path, standing, {
        records,
        isBuilt: this.built.has(path),
        hashOf: (one) => this.glanceAt(one),
        firstStale: (targets, group) => this.firstStale(targets, group, { ...asker, target: path }),
      });
    if (reason === undefined || signal.aborted) {
      return undefined;
    }
    if (searchFor(path, top).found !== undefined) {
      return reason;
    }
    // A target whose .do file has been removed is a source from then on.
    if (statOf(path, "own") === undefined && manner !== "checked") {
      throw new ProblemError(`There is no "${shown(path)}", and no .do file to build it.`);
    }
  }

  private firstStale(targets: readonly string[], group: Group, asker: Asker) {
    const { ledger, records } = this.options;
    const tracing = asker.tracing === "all" ? "all" : undefined;
    return group.ownEnvironment
      ? staleFinder(ledger.contents, records, (one) => this.built.has(one))(targets)
      : this.each(targets, { ...asker, tracing, depth: asker.depth + 1 }, "checked");
  }

  /** Warns of a file that a `.do` file would build. False if another process has just built it. */
  private async isUsersOwn(path: string, standing: "source" | "edited", manner: Manner) {
    const { records, top, shown, tell, stopsIfEdited } = this.options;
    const rule = this.warned.has(path) ? undefined : searchFor(path, top).found;
    // A bare default.do fits every source.
    const isPlainSource = standing === "source" && manner !== "forced" &&
      basename(rule?.path ?? "") === "default.do";
    if (rule === undefined || isPlainSource) {
      return true;
    }
    const attempt = records.of(path)?.attempt;
    if ((await records.refresh(path))?.attempt !== attempt) {
      return false;
    }
    const fact = standing === "edited"
      ? "was modified after it was built"
      : "was not built by redo";
    const mend = "Remove it to have it built.";
    if (stopsIfEdited && standing === "edited") {
      throw new ProblemError(`"${shown(path)}" ${fact}.`, { mend });
    }
    this.warned.add(path);
    tell(`redo: warning: "${shown(path)}" ${fact}, so it is kept. ${mend}`);
    return true;
  }

  private glanceAt(path: string): Promise<Hash | undefined> {
    const glance = this.glances.get(path) ?? this.options.ledger.contents.of(path);
    this.glances.set(path, glance);
    return glance;
  }
}
