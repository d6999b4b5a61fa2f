/** Which `download` cells are behind their dataset. That changes, so it is in no result. */
import type { User } from "../../../db/accounts.ts";
import type { Catalog } from "../../../db/catalog.ts";
import type { Draft } from "../../chain/draft.ts";
import type { RunReport } from "../../script/report.ts";
import { datasetOfDownload, isPinnedDownload } from "./pinning.ts";

export type Newer = {
  readonly cell: string;
  readonly text: string;
  readonly name: string;
  readonly version: number;
  readonly newest: number;
  readonly time: number;
};

export async function newerVersions(
  catalog: Catalog,
  { entries }: Draft,
  user: User,
  account: string,
): Promise<Newer[]> {
  const found = entries.filter(({ cell }) => isPinnedDownload(cell)).map(async ({ id, cell }) => {
    const dataset = await datasetOfDownload(catalog, cell, user, account);
    const version = Number(cell.args.version);
    // The user may have one of their own by the same name.
    const isSame = cell.args.owner !== undefined || dataset?.owner === account;
    if (dataset === undefined || !isSame || dataset.latest <= version) {
      return [];
    }
    const { name, latest: newest, newest: { createdAt: time } } = dataset;
    return [{ cell: id, text: cell.text, name, version, newest, time }];
  });
  return (await Promise.all(found)).flat();
}

/** The report, with a message on each cell that is behind. */
export function withNewerVersions(report: RunReport, newer: readonly Newer[]): RunReport {
  const cells = report.cells.map((cell) => {
    const notes = newer.filter((one) => one.cell === cell.id).map(({ name, newest }) => ({
      level: "warning" as const,
      text: `"${name}" has a newer version, ${newest}. Refresh this cell to take it.`,
    }));
    return { ...cell, messages: [...cell.messages, ...notes] };
  });
  return { ...report, cells };
}
