/**
 * What a `.do` file writes, on its way to being the target.
 *
 * The record is committed first, with the hash of the file that is to be replaced, and then the
 * output is renamed into place. So after a crash at any point, the file is one that the record
 * knows, and is never taken for the user's.
 */
import { mkdirSync, readdirSync, renameSync, rmSync, type Stats, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { commit, type Statement } from "../../../db/catalog.ts";
import { noteReplaced, recordBuild, rekeyAttempt } from "../../../db/file-records.ts";
import { flushFolder } from "../../../db/folder-blobs.ts";
import { ObjectBatch } from "../../../db/object-batch.ts";
import { MAIN } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import { diskProblem, hashFile, statOf } from "../ledger/contents.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { actionFor, type Needs } from "./records.ts";

/** The names of temporary files, with the id of their attempt. */
export const SCRAP = /^\.redo\.(\d+-[0-9a-f]{20})\./;

const stateOf = (stats?: Stats) => stats && `${stats.size} ${stats.mtimeMs} ${stats.ino}`;

export class Output {
  /** How the paths of its temporary files start. */
  readonly scraps: string;
  /** `$3`. */
  readonly named: string;
  /** The file that takes stdout. */
  readonly printed: string;
  /** By the clock of the disk. */
  readonly startedAt: number;
  private readonly target: string;
  private readonly attempt: string;
  private readonly before?: string;

  constructor(target: string, attempt: string) {
    this.target = target;
    this.attempt = attempt;
    this.scraps = join(dirname(target), `.redo.${attempt}`);
    this.named = `${this.scraps}.3`;
    this.printed = `${this.scraps}.1`;
    this.before = stateOf(statOf(target, "own"));
    try {
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(this.printed, "");
    } catch (error) {
      throw diskProblem("write in", dirname(target), error);
    }
    this.startedAt = statOf(this.printed)?.mtimeMs ?? Date.now();
  }

  /** Gives the statements that finish the record. */
  async install(ledger: Ledger, needs: Needs, isDurable: boolean): Promise<Statement[]> {
    const { catalog, contents, names } = ledger;
    const { target, attempt } = this;
    const made = this.made();
    const stats = made === undefined ? undefined : statOf(made, "own");
    const old = statOf(target, "own");
    if (old?.isDirectory() && made && !(stats?.isDirectory() && readdirSync(target).length === 0)) {
      throw new ProblemError("A folder of that name is in the way.", { mend: "Remove it." });
    }
    if (old !== undefined && !old.isDirectory() && stateOf(old) !== this.before) {
      throw new ProblemError("It was written directly, while its .do file ran.", {
        mend: "A .do file must write to $3 or to stdout. Remove the file to have it built.",
      });
    }
    const output = made && stats?.isFile()
      ? await hashFile(made, stats.size)
      : made && await contents.written(made, stats);
    const replaced = old?.isDirectory() ? undefined : await contents.written(target, old);
    if (made !== undefined && stats?.isFile() && isDurable) {
      const file = await open(made);
      await file.sync().finally(() => file.close());
    }

    const batch = new ObjectBatch(ledger.objects);
    const key = await batch.writeObject(actionFor(ledger, target, needs));
    // A target can be built again, so the store keeps only its hash.
    const value = output ?? null;
    const main = await batch.writeObject({ kind: "value", v: 1, type: "text", value });
    const hash = await batch.writeObject({
      kind: "result",
      v: 1,
      key,
      outputs: { [MAIN]: main },
      kinds: { [MAIN]: "value" },
      messages: [],
    });
    const path = names.nameOf(target);
    const build = { path, attempt, key, output: value, replaced: replaced ?? null };
    await commit(catalog, [
      ...await batch.statements(),
      ...recordBuild(catalog, build, { hash, kind: "result" }),
    ]);
    if (made !== undefined) {
      renameSync(made, target);
    } else if (replaced !== undefined) {
      rmSync(target);
    }
    if (replaced !== undefined && isDurable) {
      await flushFolder(dirname(target));
    }
    return [noteReplaced(catalog, path), rekeyAttempt(catalog, attempt, key)];
  }

  discard(): void {
    [this.named, this.printed].forEach((path) => rmSync(path, { force: true, recursive: true }));
  }

  /** Nothing if it wrote nothing: the target is then only a name. */
  private made(): string | undefined {
    const isNamed = statOf(this.named, "own") !== undefined;
    const isPrinted = (statOf(this.printed)?.size ?? 0) > 0;
    if (isNamed && isPrinted) {
      throw new ProblemError("Its .do file wrote both to $3 and to stdout.", {
        mend: "Send messages to stderr, with >&2.",
      });
    }
    return isNamed ? this.named : isPrinted ? this.printed : undefined;
  }
}
