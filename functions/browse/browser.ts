/**
 * Serves pages and profiles of stored tables, within one budget of memory. Nothing is stored: the
 * order of a view, stretches of its rows and profiles are functions of a hash, and are cached.
 */
import { BoundedCache } from "../chain/cache.ts";
import type { Hash } from "../chain/hash.ts";
import type { ColumnProfile, PageRow, RowPage, TableProfile } from "../chain/page.ts";
import { ProblemError } from "../chain/problem.ts";
import type { ObjectReader } from "../chain/store.ts";
import { openTable } from "../table/stored.ts";
import { BLOCK_ROWS, type Column, type Table } from "../table/table.ts";
import type { Vector } from "../table/vector.ts";
import { CHUNK_TEXT_BYTES } from "../table/writer.ts";
import { frameOf, positionsFrom, rowsAt, WIDEST_PAGE, withOccurrences } from "./page.ts";
import { profileColumn, type ProfileOptions, WIDEST_PROFILE } from "./profile.ts";
import { Turns } from "./turns.ts";
import { columnsIn, rowsInView, type View } from "./view.ts";

export type PageRequest = View & {
  readonly offset: number;
  readonly limit: number;
  readonly columns?: string;
  readonly identify?: boolean;
};

const MEGABYTE = 2 ** 20;
const MOST_CACHE_BYTES = 128 * MEGABYTE;

/** However large the host, since this work runs where requests are answered, and for anyone. */
const MOST_WORK_BYTES = 256 * MEGABYTE;

/** A page ends early where its rows would pass about this size. */
const PAGE_BYTES = 4 * MEGABYTE;

/** Sorted rows lie all over the table, so up to this many are fetched in one pass over it. */
const LONGEST_STRETCH = 2000;

export class TableBrowser {
  private readonly workBytes: number;
  private readonly chunks: BoundedCache<Vector>;
  private readonly orders: BoundedCache<Int32Array>;
  /** As JSON, whose size is known, and whose text holds on to no chunk. */
  private readonly answers: BoundedCache<string>;
  private readonly turns = new Turns();

  constructor(workBytes: number) {
    this.workBytes = Math.min(workBytes, MOST_WORK_BYTES);
    const cacheBytes = Math.min(workBytes / 8, MOST_CACHE_BYTES);
    this.chunks = new BoundedCache(cacheBytes);
    // It must hold the largest order that can be made, or else every page would make it again.
    this.orders = new BoundedCache(Math.max(cacheBytes, this.workBytes / 6));
    this.answers = new BoundedCache(cacheBytes / 2);
  }

  async page(reader: ObjectReader, hash: Hash, request: PageRequest): Promise<RowPage> {
    const table = await openTable(hash, { reader, cache: this.chunks });
    const columns = columnsIn(table, request.columns, WIDEST_PAGE);
    const { offset, sort, filter, within, doubtful } = request;
    const fitting = rowsThatFit(columns, table.rows);
    const limit = Math.min(request.limit, fitting);
    let total: number;
    let rows: PageRow[] = [];
    if (sort === undefined && filter === undefined && !doubtful) {
      const first = (within?.from ?? 1) - 1;
      total = Math.max(0, Math.min(table.rows, within?.to ?? Infinity) - first);
      const end = Math.min(total, offset + limit);
      rows = await rowsAt(columns, positionsFrom(first + offset, first + end));
    } else {
      const name = JSON.stringify([hash, sort, filter, within, doubtful]);
      const order = await this.orderOf(name, table, request);
      const length = Math.min(LONGEST_STRETCH, fitting);
      total = order.length;
      const end = Math.min(total, offset + limit);
      for (let next = offset; next < end; next = offset + rows.length) {
        const start = next - next % length;
        const stretch = await this.remembered(
          JSON.stringify([name, request.columns, start]),
          () => rowsAt(columns, order.subarray(start, start + length)),
        );
        rows.push(...stretch.slice(next - start, end - start));
      }
    }
    if (request.identify) {
      this.reserve(12 * table.rows);
      rows = await this.turns.take(() => withOccurrences(table, columns, rows));
    }
    return { ...frameOf(table, columns), total, offset, rows };
  }

  async profile(
    reader: ObjectReader,
    hash: Hash,
    request: ProfileOptions & { readonly columns?: string },
  ): Promise<TableProfile> {
    const table = await openTable(hash, { reader, cache: this.chunks });
    const workspace = { reserve: (bytes: number) => this.reserve(bytes) };
    const columns: ColumnProfile[] = [];
    for (const column of columnsIn(table, request.columns, WIDEST_PROFILE)) {
      const name = JSON.stringify([hash, column.name, request.top, request.search]);
      columns.push(
        await this.remembered(name, () => profileColumn(table, column, workspace, request)),
      );
    }
    return { height: table.rows, width: table.columns.length, columns };
  }

  private async orderOf(name: string, table: Table, view: View): Promise<Int32Array> {
    return this.orders.get(name) ?? await this.turns.take(async () => {
      const order = this.orders.get(name) ??
        await rowsInView(table, view, (bytes) => this.reserve(bytes));
      this.orders.set(name, order, order.byteLength + 2 * name.length);
      return order;
    });
  }

  private async remembered<Value>(name: string, make: () => Promise<Value>): Promise<Value> {
    const text = this.answers.get(name) ?? await this.turns.take(async () => {
      const made = this.answers.get(name) ?? JSON.stringify(await make());
      this.answers.set(name, made, 2 * (made.length + name.length));
      return made;
    });
    return JSON.parse(text);
  }

  private reserve(bytes: number): void {
    if (bytes > this.workBytes) {
      throw new ProblemError("This table is too large for this host to do that while you look.", {
        mend: "Use a cell: sort, filter or describe.",
      });
    }
  }
}

/** Goes by the mean size of a row. One row always fits. */
function rowsThatFit(columns: readonly Column[], rows: number): number {
  const BYTES_A_VALUE = 16;
  let bytes = 0;
  for (const { chunks } of columns) {
    // A repeated text is stored once, but each chunk that it has filled makes one chunk more.
    const filled = chunks.length - Math.ceil(rows / BLOCK_ROWS);
    const stored = chunks.reduce((sum, { entry }) => sum + (entry?.bytes ?? 0), 0);
    bytes += BYTES_A_VALUE + Math.max(stored, filled * CHUNK_TEXT_BYTES) / Math.max(1, rows);
  }
  return Math.max(1, Math.floor(PAGE_BYTES / bytes));
}
