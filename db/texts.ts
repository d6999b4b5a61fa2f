/** The library of templates and procedures. */
import { and, desc, eq, max, sql } from "drizzle-orm";
import type { Catalog } from "./catalog.ts";
import { texts } from "./schema.ts";

export type LibraryText = typeof texts.$inferSelect;

/** The newest version, unless one is named. */
export async function readText(
  catalog: Catalog,
  owner: string,
  { name, version }: { name: string; version?: number },
): Promise<LibraryText | undefined> {
  const [found] = await catalog.select().from(texts).where(and(
    eq(texts.owner, owner),
    eq(texts.name, name),
    version === undefined ? undefined : eq(texts.version, version),
  )).orderBy(desc(texts.version)).limit(1);
  return found;
}

/** The newest version of each name. */
export async function newestTexts(catalog: Catalog, owner: string): Promise<Map<string, number>> {
  const rows = await catalog.select({ name: texts.name, version: max(texts.version) }).from(texts)
    .where(eq(texts.owner, owner)).groupBy(texts.name).orderBy(texts.name);
  return new Map(rows.map(({ name, version }) => [name, version ?? 0]));
}

/** Gives the version that has this text: a new one, unless the newest has it already. */
export async function addText(
  catalog: Catalog,
  owner: string,
  name: string,
  text: string,
): Promise<number> {
  const newest = await readText(catalog, owner, { name });
  if (newest?.text === text) {
    return newest.version;
  }
  const version = sql`(select coalesce(max(version), 0) + 1 from ${texts}
    where owner = ${owner} and name = ${name})`;
  const [added] = await catalog.insert(texts)
    .values({ owner, name, version, text, createdAt: Date.now() }).returning({
      version: texts.version,
    });
  return added.version;
}
