/** Where a static site keeps what a server would answer. The page imports this too. */
import type { Hash } from "../chain/hash.ts";

export const SITE_PAGE_ROWS = 500;

export const SITE_PATHS = {
  reading: "share.json",
  object: (hash: Hash) => `objects/${hash}`,
  page: (table: Hash, offset: number) => `tables/${table}/rows-${offset}.json`,
  profile: (table: Hash) => `tables/${table}/profile.json`,
  csv: (table: Hash) => `tables/${table}/table.csv`,
  chart: (chart: Hash, width: number) => `charts/${chart}-${width}.svg`,
};
