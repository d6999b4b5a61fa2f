/** Where a page reads from: a server, or the folder of a static site. All reading goes through here. */
import type { Hash } from "../functions/chain/hash.ts";
import { SITE_PAGE_ROWS, SITE_PATHS } from "../functions/chain/site-paths.ts";
import { API } from "./api.ts";

export type Query = Readonly<Record<string, string | undefined>>;

/** Each function gives an address. */
export type Source = {
  /** Whether it can sort and filter a table, and copy a workflow. */
  readonly isServer: boolean;
  /** How many rows a page has. */
  readonly pageRows: number;
  readonly formats: readonly string[];
  object(hash: Hash): string;
  page(table: Hash, offset: number, view?: Query): string;
  /** Of one column at least, by its position; or else of the first columns. */
  profile(table: Hash, column?: number): string;
  chart(chart: Hash, width: number): string;
  download(table: Hash, format: string, name: string): string;
};

export function apiAddress(path: string, query: Query = {}): string {
  const pairs = Object.entries(query)
    .flatMap(([name, value]) => value === undefined ? [] : [[name, value]]);
  return API + (pairs.length === 0 ? path : `${path}?${new URLSearchParams(pairs)}`);
}

/** `share` is the token of a link share. */
export function serverSource(share?: string): Source {
  const at = (path: string, query?: Query) => apiAddress(path, { ...query, share });
  return {
    isServer: true,
    pageRows: 100,
    formats: ["csv", "xlsx", "json", "parquet", "feather"],
    object: (hash) => at(`/objects/${hash}`),
    page: (table, offset, view) =>
      at(`/tables/${table}/page`, { offset: String(offset), limit: "100", ...view }),
    profile: (table, column) =>
      at(`/tables/${table}/profile`, column === undefined ? {} : { columns: String(column + 1) }),
    chart: (chart, width) => at(`/charts/${chart}`, { width: String(width) }),
    download: (table, format, name) => at(`/tables/${table}`, { format, name }),
  };
}

export const SITE_SOURCE: Source = {
  ...SITE_PATHS,
  isServer: false,
  pageRows: SITE_PAGE_ROWS,
  formats: ["csv"],
  download: SITE_PATHS.csv,
};
