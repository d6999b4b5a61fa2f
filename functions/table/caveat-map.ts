import type { Caveat } from "../chain/artifacts.ts";

type List = readonly Caveat[];

/** The caveats on a vector's values, by row. For a few of them, a plain `Map` serves. */
export type RowCaveats = Iterable<readonly [number, List]> & {
  readonly size: number;
  get(row: number): List | undefined;
  has(row: number): boolean;
  keys(): Iterable<number>;
  values(): Iterable<List>;
  forEach(visit: (list: List, row: number) => void): void;
};

export type OpenCaveats = RowCaveats & { set(row: number, list: List): void };

const PAGE_BITS = 7;
const PAGE_ROWS = 1 << PAGE_BITS;
const WITHIN_PAGE = PAGE_ROWS - 1;

/**
 * For where any share of the rows may have caveats. A row is found by its place in a page, without
 * hashing, and there are pages only where there are caveats.
 */
export class CaveatMap implements OpenCaveats {
  size = 0;
  private readonly pages: ((List | undefined)[] | undefined)[] = [];

  get(row: number): List | undefined {
    return row < 0 ? undefined : this.pages[row >> PAGE_BITS]?.[row & WITHIN_PAGE];
  }

  has(row: number): boolean {
    return this.get(row) !== undefined;
  }

  set(row: number, list: List): void {
    const page = this.pages[row >> PAGE_BITS] ??= new Array(PAGE_ROWS);
    this.size += page[row & WITHIN_PAGE] === undefined ? 1 : 0;
    page[row & WITHIN_PAGE] = list;
  }

  /** In the order of the rows. */
  forEach(visit: (list: List, row: number) => void): void {
    this.pages.forEach((page, number) => {
      for (let index = 0; index < PAGE_ROWS; index++) {
        const list = page?.[index];
        if (list !== undefined) {
          visit(list, number * PAGE_ROWS + index);
        }
      }
    });
  }

  keys(): number[] {
    return this.map((_, row) => row);
  }

  values(): List[] {
    return this.map((list) => list);
  }

  [Symbol.iterator](): Iterator<readonly [number, List]> {
    return this.map((list, row) => [row, list] as const).values();
  }

  private map<Item>(make: (list: List, row: number) => Item): Item[] {
    const items: Item[] = [];
    this.forEach((list, row) => items.push(make(list, row)));
    return items;
  }
}
