/** What a command would read, if it were run now. */
import { digest } from "../../../db/object-store.ts";
import type { Hash } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { foldersUp, isWithin } from "../ledger/paths.ts";
import { doubtIn, type Mention, mentionsIn, programsIn } from "./mentions.ts";
import { type Environment, type Phrase, rehearse } from "./rehearsal.ts";
import { MOST_FILES, pathsUnder, quietStat } from "./survey.ts";

export type Invocation = {
  readonly command: string;
  readonly folder: string;
  readonly environment: Environment;
};

export class Inputs {
  readonly phrases: readonly Phrase[];
  readonly mentions: readonly Mention[];
  readonly variables: readonly string[];
  /** Of the variables' values, which may be secret. */
  readonly values?: Hash;
  /** Why they may be more than these. */
  doubt?: string;
  private readonly ledger: Ledger;
  private readonly environment: Environment;

  constructor(ledger: Ledger, { command, folder, environment }: Invocation) {
    const { phrases, variables, doubt } = rehearse(command, folder, environment);
    this.ledger = ledger;
    this.environment = environment;
    this.phrases = phrases;
    this.mentions = mentionsIn(phrases);
    this.variables = variables;
    this.doubt = doubt ?? doubtIn(phrases, environment);
    if (variables.length > 0) {
      this.values = digest(JSON.stringify(variables.map((name) => [name, environment[name]])));
    }
  }

  appendsTo(path: string): boolean {
    return this.mentions.some((one) => one.use === "append" && one.path === path);
  }

  /**
   * The files that it names, and those in the folders that it names. A place that looks like an
   * output is left out if one of `outputs` is there, or if they are not yet known.
   */
  paths(outputs?: Iterable<string>): string[] {
    const { data } = this.ledger;
    const written = new Set([...outputs ?? []].flatMap(foldersUp));
    const places = this.mentions
      .filter(({ path, use }) => use !== "write" || (outputs !== undefined && !written.has(path)))
      .map(({ path }) => path).filter((path) => !isWithin(data, path));
    const paths = [...new Set(places)].flatMap((path) => {
      const within = quietStat(path)?.isDirectory() ? pathsUnder(path, data) : [path];
      if (within === undefined) {
        this.doubt ??= `"${path}" holds more than ${MOST_FILES} files`;
      }
      return within ?? [];
    });
    return [...new Set(paths)].filter((path) => quietStat(path)?.isFile());
  }

  async hashes(paths: readonly string[]): Promise<Map<string, Hash>> {
    const { contents } = this.ledger;
    await contents.load(paths);
    const hashes = new Map<string, Hash>();
    for (const path of paths) {
      try {
        const hash = await contents.of(path);
        if (hash !== undefined) {
          hashes.set(path, hash);
        }
      } catch (error) {
        if (!(error instanceof ProblemError)) {
          throw error;
        }
        this.doubt ??= `"${path}" cannot be read`;
      }
    }
    return hashes;
  }

  /** Hashes by name. A program that may be run but not read is left out. */
  async programs(): Promise<Map<string, Hash>> {
    const programs = new Map<string, Hash>();
    for (const { name, path } of programsIn(this.phrases, this.environment)) {
      const hash = await this.ledger.contents.of(path).catch(() => undefined);
      if (hash !== undefined) {
        programs.set(name, hash);
      }
    }
    return programs;
  }
}
