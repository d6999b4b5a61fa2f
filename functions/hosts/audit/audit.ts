/** Runs a command in the user's folder and records its files, unless an earlier run stands for it. */
import { fstatSync, type Stats } from "node:fs";
import {
  AUDITED,
  endedDuring,
  lastRunWriting,
  leaseHolders,
  releaseCopies,
  runsOf,
} from "../../../db/file-records.ts";
import { DamageError } from "../../../db/object-store.ts";
import type { Hash } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { foldersUp, shownFrom } from "../ledger/paths.ts";
import { hasDied, inTurn, type Turn } from "../ledger/turn.ts";
import { type BashOptions, runInBash } from "./bash.ts";
import { Inputs } from "./inputs.ts";
import { mayReadStdin } from "./mentions.ts";
import { printsNothing } from "./rehearsal.ts";
import { productsOf, type Reason, restoreAll, reuseOf } from "./reuse.ts";
import { type Conditions, readRun, type Run, subjectOf, writeRun } from "./runs.ts";
import { MOST_FILES, quietStat, type Survey, Watch } from "./survey.ts";

export type AuditOptions = BashOptions & {
  readonly ledger: Ledger;
  readonly isForced?: boolean;
  /** In bytes. */
  readonly largestCopy: number;
  tell(message: string): void;
  showStatus(text: string): void;
};

/** So many runs of one command keep their copies, and can stand for another. */
const RUNS_KEPT = 4;
const NAMES_LISTED = 4;
const INTERRUPTED = 130;

/** A log that Cairn's own output is sent to is no output of the command. */
function isOwnStream({ dev, ino }: Stats): boolean {
  return [1, 2].map((descriptor) => fstatSync(descriptor))
    .some((stream) => stream.isFile() && stream.dev === dev && stream.ino === ino);
}

class Audit {
  private readonly options: AuditOptions;
  private readonly turn: Turn;
  private readonly inputs: Inputs;

  constructor(options: AuditOptions, turn: Turn) {
    this.options = options;
    this.turn = turn;
    this.inputs = new Inputs(options.ledger, options);
    const { stdin } = options;
    if (stdin !== "none" && stdin !== "other" && mayReadStdin(this.inputs.phrases, stdin)) {
      this.inputs.doubt ??= `it may read what is ${stdin === "terminal" ? "typed" : "piped in"}`;
    }
  }

  async perform(subject: Hash): Promise<number> {
    const { ledger, isForced, tell } = this.options;
    const runs: Run[] = [];
    let reason: Reason | undefined;
    for (const row of await runsOf(ledger.catalog, subject, RUNS_KEPT)) {
      try {
        runs.push(await readRun(ledger, row));
        const obstacle = isForced ? undefined : await this.skip(runs[runs.length - 1]);
        if (obstacle === undefined && !isForced) {
          return 0;
        }
        reason ??= obstacle;
      } catch (error) {
        if (!(error instanceof DamageError)) {
          throw error;
        }
        reason ??= { text: "what was stored of it is damaged" };
      }
    }
    if (reason !== undefined) {
      tell(`Running it again: ${reason.path ? `${this.shown(reason.path)} ` : ""}${reason.text}.`);
    }
    return this.run(subject, runs[0]);
  }

  /** Gives what stands in the way, or else does all that the run did. */
  private async skip(run: Run): Promise<Reason | undefined> {
    const { ledger, print, tell, showStatus } = this.options;
    const reuse = await reuseOf(ledger, run, this.inputs, print !== undefined);
    if ("text" in reuse) {
      return reuse;
    }
    const printed = print && reuse.printed && await ledger.objects.read(reuse.printed);
    const onStart = (path: string) => showStatus(`Restoring ${this.shown(path)}…`);
    await restoreAll(ledger, reuse.lost, this.turn.id, onStart);
    await (printed && printed.length > 0 && print(printed));
    const lost = reuse.lost.map(({ path }) => path);
    tell(
      lost.length > 0
        ? `Skipped, and restored ${this.listed(lost)}.`
        : `Skipped, as nothing has changed: ${this.listed(run.outputs.map(({ path }) => path))}.`,
    );
  }

  private async run(subject: Hash, last: Run | undefined): Promise<number> {
    const { ledger, command, folder, signal, largestCopy, tell, showStatus } = this.options;
    const { inputs, turn } = this;
    const read = await inputs.hashes(inputs.paths());
    const programs = await inputs.programs();
    const places = [folder, ...inputs.phrases.map((phrase) => phrase.folder)];
    showStatus("Looking at the folder…");
    const watch = new Watch([...places, ...inputs.mentions.map(({ path }) => path)], ledger.data);
    for (const path of watch.crowded) {
      tell(
        `warning: "${this.shown(path)}" holds more than ${MOST_FILES} files. Within its folders, ` +
          "only the outputs that the command names are found.",
      );
    }
    showStatus("");
    const { code, hiddenCode, printed = printsNothing(command) ? [] : undefined } = signal.aborted
      ? { code: INTERRUPTED }
      : await runInBash(this.options);
    if (code !== 0 || signal.aborted) {
      const problem = { message: `It exited with ${code}.` };
      await turn.end(signal.aborted ? { status: "cancelled" } : { status: "failed", problem });
      return code || INTERRUPTED;
    }

    const { written, removed } = watch.changes();
    written.forEach((stats, path) => isOwnStream(stats) && written.delete(path));
    // Its globs may match more now, and its `cd` may have somewhere to go.
    const after = new Inputs(ledger, this.options);
    const beside = await this.takeOthersWork(written, removed, after);
    if (written.size + removed.size === 0) {
      await turn.end({ status: "ran" });
      return 0;
    }
    const changed = new Set([...written.keys(), ...removed.keys()]);
    const unchanged = await after.hashes(after.paths(changed).filter((path) => !changed.has(path)));
    const edited = await this.editedInPlace(read, changed, last);
    // A program such as make leaves alone what is up to date.
    for (const [path, hash] of last ? [...last.beside, ...productsOf(last)] : []) {
      const stats = changed.has(path) || hash === null ? undefined : quietStat(path, "own");
      if (stats !== undefined && hash === await ledger.contents.written(path, stats)) {
        beside.set(path, hash);
      }
    }
    const conditions: Conditions = {
      command,
      folder,
      inputs: new Map([...unchanged, ...edited]),
      programs,
      variables: inputs.variables,
      values: inputs.values,
      beside,
      doubt: inputs.doubt ?? after.doubt,
      hiddenCode,
    };
    const onStore = (path: string) => showStatus(`Storing ${this.shown(path)}…`);
    const work = { written, removed, printed, largestCopy, onStore };
    try {
      const statements = await writeRun(ledger, turn.id, conditions, work);
      const old = (await runsOf(ledger.catalog, subject, RUNS_KEPT)).slice(RUNS_KEPT - 1);
      await turn.end({ status: "ran" }, [...statements, ...releaseCopies(ledger.catalog, old)]);
      tell(`Recorded ${this.listed([...changed])}.`);
      if (hiddenCode !== undefined) {
        tell(`warning: Part of the pipeline exited with ${hiddenCode}, so it will not be skipped.`);
      }
    } catch (error) {
      if (!(error instanceof ProblemError)) {
        throw error;
      }
      tell(`warning: The command succeeded, but is not recorded. ${error.problem.message}`);
    }
    return 0;
  }

  /** If other audited commands ran meanwhile, only the changes that this one names are its own. */
  private async takeOthersWork(written: Survey, removed: Survey, after: Inputs) {
    const { catalog } = this.options.ledger;
    const beside = new Map<string, Hash | null>();
    const holders = await leaseHolders(catalog, AUDITED);
    const wasAlone = holders.every((holder) => holder.id === this.turn.id || hasDied(holder)) &&
      (await endedDuring(catalog, this.turn.id)).length === 0;
    if (wasAlone) {
      return beside;
    }
    const named = new Set([...this.inputs.mentions, ...after.mentions].map(({ path }) => path));
    const isOwn = (path: string) =>
      foldersUp(path).some((one) => named.has(one) && (written.has(one) || removed.has(one)));
    for (const path of [...written.keys(), ...removed.keys()].filter((path) => !isOwn(path))) {
      if (written.delete(path)) {
        beside.set(path, null);
      }
      removed.delete(path);
    }
    return beside;
  }

  /** A file that it names and changes is an input too, unless it is known as the command's product. */
  private async editedInPlace(
    read: ReadonlyMap<string, Hash>,
    changed: ReadonlySet<string>,
    last: Run | undefined,
  ): Promise<Map<string, Hash>> {
    const { catalog, names } = this.options.ledger;
    const products = last && productsOf(last);
    const edited = new Map<string, Hash>();
    for (const [path, hash] of [...read].filter(([path]) => changed.has(path))) {
      const isProduct = products?.get(path) && !this.inputs.appendsTo(path) &&
        (products.get(path) === hash || !await lastRunWriting(catalog, names.nameOf(path), hash));
      if (!isProduct) {
        edited.set(path, hash);
      }
    }
    return edited;
  }

  private shown(path: string): string {
    return shownFrom(this.options.folder, path);
  }

  private listed(paths: readonly string[]): string {
    const more = paths.length > NAMES_LISTED ? ` and ${paths.length - NAMES_LISTED} more` : "";
    return paths.toSorted().slice(0, NAMES_LISTED).map((path) => this.shown(path)).join(", ") +
      more;
  }
}

/** Gives the command's exit code. */
export async function audit(options: AuditOptions): Promise<number> {
  const { ledger, folder, command, signal, tell, showStatus } = options;
  const subject = subjectOf(ledger, folder, command);
  const onWait = () => tell("Waiting for another run of this command.");
  ledger.contents.onLongRead = (path) => showStatus(`Reading ${shownFrom(folder, path)}…`);
  const request = { account: AUDITED, subject, signal, onWait };
  return await inTurn(ledger, request, (turn) => new Audit(options, turn).perform(subject)) ??
    INTERRUPTED;
}
