/** The rows of one view of a table, fetched a page at a time as they are wanted. */
import type { TableManifest } from "../../functions/chain/artifacts.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { PageRow, RowPage } from "../../functions/chain/page.ts";
import { type Objects, TamperError } from "../objects.ts";
import type { Query } from "../source.ts";
import { AS_STORED, queryOf } from "./view.ts";

/** Some consecutive rows of a table, such as one group's. */
export type Stretch = { readonly from: number; readonly rows: number };

const MOST_KEPT = 5000;

export type Rows = {
  readonly manifest: TableManifest;
  /** The page on which the view starts. */
  readonly first: RowPage;
  readonly total: number;
  at(index: number): PageRow | undefined;
  /** Fetches the page of a row that is not at hand. */
  fetch(index: number): Promise<void>;
};

export async function openRows(
  objects: Objects,
  hash: Hash,
  view = AS_STORED,
  stretch?: Stretch,
): Promise<Rows> {
  const asked = queryOf(view);
  const within = stretch && `${stretch.from + 1}-${stretch.from + stretch.rows}`;
  const query: Query | undefined = asked && { ...asked, within };
  // As stored, a stretch is read from the whole table's pages, which a static site has too.
  const plain = asked ? undefined : stretch;
  const start = plain?.from ?? 0;
  const kept = new Map<number, PageRow>();

  async function pageWith(index: number): Promise<RowPage> {
    const aligned = index - index % objects.source.pageRows;
    // A page of very large rows ends early.
    const page = await objects.page(hash, kept.has(aligned) ? index : aligned, query);
    if (kept.size > MOST_KEPT) {
      kept.clear();
    }
    page.rows.forEach((row, at) => kept.set(page.offset + at, row));
    return page;
  }

  const [manifest, first] = await Promise.all([objects.read(hash, "table"), pageWith(start)]);
  const isListed = first.columns.every(({ name }, at) => manifest.columns[at]?.name === name);
  if (first.height !== manifest.rows || !isListed) {
    throw new TamperError(`These rows are not those of the table ${hash.slice(0, 12)}….`);
  }
  return {
    manifest,
    first,
    total: plain?.rows ?? first.total,
    at: (index) => kept.get(start + index),
    async fetch(index) {
      await pageWith(start + index);
    },
  };
}
