/**
 * The order of a table's rows while it is edited. A row's id is its position in the input; new rows
 * count on from there. It is held as stretches of ids, so a change costs nothing for each row.
 */
import type { Place } from "../../script/changes.ts";

/** The ids from `from` up to `to`. */
export type Stretch = { readonly from: number; readonly to: number };

export class RowOrder {
  size: number;
  private readonly stretches: Stretch[];

  constructor(size: number) {
    this.size = size;
    this.stretches = size > 0 ? [{ from: 0, to: size }] : [];
  }

  /** Whether the rows are just the ids from 0 up to `count`. */
  isPlain(count: number): boolean {
    return this.size === count &&
      this.stretches.every(({ from }, index) => from === (this.stretches[index - 1]?.to ?? 0));
  }

  all(): readonly Stretch[] {
    return this.stretches;
  }

  positionOf(id: number): number {
    const index = this.indexOf(id);
    const above = this.stretches.slice(0, index).reduce((sum, { from, to }) => sum + to - from, 0);
    return above + id - this.stretches[index].from;
  }

  /** Those of some ascending ids that are still there, in the order of the rows. */
  *among(ids: readonly number[]): Generator<number> {
    for (const { from, to } of this.stretches) {
      if (from > ids[ids.length - 1] || to <= ids[0]) {
        continue;
      }
      for (let index = firstFrom(ids, from); ids[index] < to; index++) {
        yield ids[index];
      }
    }
  }

  insert(id: number, place: Place<number>): void {
    const index = "of" in place
      ? this.isolate(place.of) + Number(place.at === "after")
      : place.at === "first"
      ? 0
      : this.stretches.length;
    const above = this.stretches[index - 1];
    if (above?.to === id) {
      this.stretches[index - 1] = { from: above.from, to: id + 1 };
    } else {
      this.stretches.splice(index, 0, { from: id, to: id + 1 });
    }
    this.size++;
  }

  remove(id: number): void {
    this.stretches.splice(this.isolate(id), 1);
    this.size--;
  }

  private indexOf(id: number): number {
    return this.stretches.findIndex(({ from, to }) => from <= id && id < to);
  }

  /** Makes a row a stretch of its own, and returns that one's index. */
  private isolate(id: number): number {
    const index = this.indexOf(id);
    const { from, to } = this.stretches[index];
    const parts = [{ from, to: id }, { from: id, to: id + 1 }, { from: id + 1, to }];
    this.stretches.splice(index, 1, ...parts.filter((part) => part.from < part.to));
    return index + Number(from < id);
  }
}

function firstFrom(ascending: readonly number[], least: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    [low, high] = ascending[middle] < least ? [middle + 1, high] : [low, middle];
  }
  return low;
}
