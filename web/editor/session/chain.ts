/** Reads revisions and results, checking each object once. A cell that stays is the same object. */
import { type Draft, draftOf } from "../../../functions/chain/draft.ts";
import type { Hash } from "../../../functions/chain/hash.ts";
import type { Cell, Result } from "../../../functions/chain/objects.ts";
import type { RevisionView } from "../../../functions/routes/branches.ts";
import { Objects } from "../../objects.ts";

export class Chain {
  readonly objects = new Objects();
  private readonly cells = new Map<Hash, Cell>();
  private readonly results = new Map<Hash, Result>();

  async draft(hash: Hash, texts: RevisionView["objects"]): Promise<Draft> {
    this.objects.add(texts);
    const revision = await this.objects.read(hash, "revision");
    const cells = revision.cells.map(({ cell }) =>
      once(this.cells, cell, () => this.objects.read(cell, "cell"))
    );
    return draftOf(revision, await Promise.all(cells));
  }

  /** The results of a view whose draft has been read, by key. */
  async resultsOf(view: RevisionView): Promise<Map<Hash, Result>> {
    const results = view.results.map((hash) =>
      once(this.results, hash, () => this.objects.read(hash, "result"))
    );
    return new Map((await Promise.all(results)).map((result) => [result.key, result]));
  }
}

async function once<Value>(
  known: Map<Hash, Value>,
  hash: Hash,
  read: () => Promise<Value>,
): Promise<Value> {
  const value = known.get(hash) ?? await read();
  known.set(hash, value);
  return value;
}
