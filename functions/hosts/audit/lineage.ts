/** The commands and builds that a file came from, followed back by content. */
import { attemptNamed, type AttemptRow, lastRunWriting } from "../../../db/file-records.ts";
import type { Hash } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { FileVersion, Ledger } from "../ledger/ledger.ts";
import { shownFrom } from "../ledger/paths.ts";
import { quoted } from "../ledger/quoting.ts";
import { Records } from "../redo/records.ts";
import { readRun } from "./runs.ts";
import { quietStat } from "./survey.ts";

/** `maker` is the id of the step that wrote it. A source has none. */
export type Input = FileVersion & { readonly maker?: string };

export type Step = Pick<AttemptRow, "id" | "user" | "host" | "startedAt"> & {
  readonly ms: number;
  readonly command: string;
  readonly folder: string;
  readonly variables: readonly string[];
  readonly inputs: readonly Input[];
  readonly outputs: readonly FileVersion[];
  /** Why it may have read more. */
  readonly doubt?: string;
  /** The exit code of a part of its pipeline that failed. */
  readonly hiddenCode?: number;
};

export type Lineage = {
  /** Where it was asked. Paths are absolute, and are shown from here. */
  readonly folder: string;
  readonly file: FileVersion;
  /** The file now, against what the last step wrote. */
  readonly state: "intact" | "changed" | "gone";
  /** Each comes after those that it needs, and otherwise in the order in which they ended. */
  readonly steps: readonly Step[];
  readonly sources: readonly FileVersion[];
};

export const STATES: Readonly<Record<Lineage["state"], string>> = {
  intact: "",
  changed: "The file has been changed since, by nothing that was recorded.",
  gone: "The file has been removed since.",
};

/** What a reader should know before trusting a step. */
export function warningsOf({ doubt, hiddenCode }: Step): string[] {
  return [
    ...doubt ? [`It may have read more: ${doubt}.`] : [],
    ...hiddenCode ? [`Part of its pipeline exited with ${hiddenCode}.`] : [],
  ];
}

/** A step whose inputs have yet to be followed, among the audited runs before `order`. */
type Found = Step & { readonly order?: number };

class Tracer {
  readonly found = new Map<string, Found>();
  private readonly ledger: Ledger;
  private readonly folder: string;
  private readonly records: Records;

  constructor(ledger: Ledger, folder: string) {
    this.ledger = ledger;
    this.folder = folder;
    this.records = new Records(ledger);
  }

  /** The id of what last wrote this content, or any content. */
  async makerOf(path: string, hash?: Hash, before?: number): Promise<string | undefined> {
    const { catalog, names } = this.ledger;
    const row = await lastRunWriting(catalog, names.nameOf(path), hash, before);
    if (row === undefined) {
      return this.buildOf(path, hash);
    }
    if (!this.found.has(row.attempt.id)) {
      const run = await readRun(this.ledger, row);
      const { command, folder, variables, doubt, hiddenCode } = run;
      const outputs = run.outputs.flatMap(({ path, hash }) => hash ? [{ path, hash }] : []);
      const facts = { command, folder, variables, doubt, hiddenCode, outputs, order: row.order };
      this.note(row.attempt, run.inputs, facts);
    }
    return row.attempt.id;
  }

  private async buildOf(path: string, hash?: Hash): Promise<string | undefined> {
    await this.records.load([path]);
    const { output, needs, attempt: id } = this.records.of(path) ?? {};
    const attempt = id && await attemptNamed(this.ledger.catalog, id);
    if (!attempt || !output || !needs || output !== (hash ?? output)) {
      return undefined;
    }
    const { folder } = this;
    const command = `cairn redo --ifchange -- ${quoted(shownFrom(folder, path))}`;
    const outputs = [{ path, hash: output }];
    this.note(attempt, needs.hashes, { command, folder, variables: [], outputs });
    return attempt.id;
  }

  private note(
    { id, user, host, startedAt, ms }: AttemptRow,
    hashes: ReadonlyMap<string, Hash>,
    facts: Omit<Found, keyof AttemptRow | "inputs">,
  ): void {
    const inputs = [...hashes].map(([path, hash]) => ({ path, hash }));
    this.found.set(id, { id, user, host, startedAt, ms: ms ?? 0, inputs, ...facts });
  }
}

function inOrder(steps: ReadonlyMap<string, Step>): Step[] {
  const seen = new Set<Step>();
  const ordered: Step[] = [];
  function place(step: Step | undefined): void {
    if (step !== undefined && !seen.has(step)) {
      seen.add(step);
      step.inputs.forEach(({ maker }) => place(steps.get(maker ?? "")));
      ordered.push(step);
    }
  }
  const endOf = ({ startedAt, ms }: Step) => startedAt + ms;
  [...steps.values()].sort((one, other) => endOf(one) - endOf(other)).forEach(place);
  return ordered;
}

export async function lineageOf(ledger: Ledger, folder: string, path: string): Promise<Lineage> {
  const tracer = new Tracer(ledger, folder);
  const now = await ledger.contents.written(path);
  const last = (now && await tracer.makerOf(path, now)) ?? await tracer.makerOf(path);
  const file = tracer.found.get(last ?? "")?.outputs.find((output) => output.path === path);
  if (file === undefined) {
    const name = shownFrom(folder, path);
    throw new ProblemError(
      now ? `No recorded command wrote "${name}".` : `There is no "${name}", nor a record of it.`,
      { mend: 'Commands are recorded by "cairn sh", "cairn shell" and "cairn redo".' },
    );
  }
  const steps = new Map<string, Step>();
  // The map grows as it is walked.
  for (const { order, ...step } of tracer.found.values()) {
    const inputs: Input[] = [];
    for (const input of step.inputs) {
      const { path, hash } = input;
      // A link was read as what it leads to, but written as its own text.
      const own = quietStat(path, "own")?.isSymbolicLink() && await ledger.contents.written(path);
      const maker = await tracer.makerOf(path, hash, order) ??
        (own ? await tracer.makerOf(path, own, order) : undefined);
      inputs.push({ ...input, maker });
    }
    steps.set(step.id, { ...step, inputs });
  }
  const ordered = inOrder(steps);
  const sources = ordered.flatMap(({ inputs }) => inputs).filter(({ maker }) => !maker)
    .map(({ path, hash }) => [hash + path, { path, hash }] as const);
  const state = now === undefined ? "gone" : now === file.hash ? "intact" : "changed";
  return { folder, file, state, steps: ordered, sources: [...new Map(sources).values()] };
}
