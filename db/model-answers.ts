/** Stored answers of models. Each is written as it comes, so that a run that is cut off loses none. */
import { Buffer } from "node:buffer";
import { and, eq, inArray, notInArray, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import { type Catalog, listOf, type Statement } from "./catalog.ts";
import { modelAnswers, workflows } from "./schema.ts";

export type StoredAnswer = {
  readonly bytes: Uint8Array;
  readonly inputTokens: number;
  readonly outputTokens: number;
};

/** Whose answers, and of which refresh. With `takesOthers`, the newest of another will do too. */
export type Shelf = {
  readonly account: string;
  readonly stamp: string;
  readonly takesOthers?: boolean;
};

/** Each query's rows must fit a libSQL server's answer. */
const LISTED_AT_ONCE = 5000;
const READ_BYTES = 3 << 20;
const ROW_BYTES = 400;

/** Where an answer is, and how large. */
export type Found = { readonly request: Hash; readonly stamp: string; readonly size: number };

export async function findAnswers(
  catalog: Catalog,
  { account, stamp, takesOthers }: Shelf,
  requests: readonly Hash[],
): Promise<Found[]> {
  const found = new Map<Hash, Found>();
  for (let start = 0; start < requests.length; start += LISTED_AT_ONCE) {
    const rows = await catalog.select({
      request: modelAnswers.request,
      stamp: modelAnswers.stamp,
      size: sql<number>`length(${modelAnswers.bytes})`,
    }).from(modelAnswers).where(and(
      eq(modelAnswers.account, account),
      inArray(modelAnswers.request, listOf(requests.slice(start, start + LISTED_AT_ONCE))),
      takesOthers ? undefined : eq(modelAnswers.stamp, stamp),
    )).orderBy(sql`${modelAnswers.stamp} = ${stamp}`, sql`${modelAnswers}.rowid`);
    // The best comes last.
    rows.forEach((row) => found.set(row.request, row));
  }
  return [...found.values()];
}

function pagesOf(found: readonly Found[]): Found[][] {
  const pages: Found[][] = [];
  let room = -1;
  for (const one of found) {
    if (one.size > room) {
      pages.push([]);
      room = READ_BYTES;
    }
    pages[pages.length - 1].push(one);
    room -= one.size + ROW_BYTES;
  }
  return pages;
}

export async function readAnswers(
  catalog: Catalog,
  account: string,
  found: readonly Found[],
): Promise<Map<Hash, StoredAnswer>> {
  const answers = new Map<Hash, StoredAnswer>();
  for (const [stamp, ofStamp] of Map.groupBy(found, (one) => one.stamp)) {
    for (const page of pagesOf(ofStamp)) {
      const rows = await catalog.select().from(modelAnswers).where(and(
        eq(modelAnswers.account, account),
        inArray(modelAnswers.request, listOf(page.map(({ request }) => request))),
        eq(modelAnswers.stamp, stamp),
      ));
      rows.forEach((row) => answers.set(row.request, row));
    }
  }
  return answers;
}

/** The first answer to a request stands. */
export async function keepAnswers(
  catalog: Catalog,
  { account, stamp }: Shelf,
  workflow: string,
  answers: ReadonlyMap<Hash, StoredAnswer>,
): Promise<void> {
  const rows = Array.from(answers, ([request, { bytes, inputTokens, outputTokens }]) => (
    { account, request, stamp, workflow, inputTokens, outputTokens, bytes: Buffer.from(bytes) }
  ));
  await catalog.insert(modelAnswers).values(rows).onConflictDoNothing();
}

export function dropAnswersOfDeleted(catalog: Catalog): Statement {
  return catalog.delete(modelAnswers)
    .where(notInArray(modelAnswers.workflow, catalog.select({ id: workflows.id }).from(workflows)));
}
