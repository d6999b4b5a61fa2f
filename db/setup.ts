/** The hosts' set-up, as rows of the settings: the last host to tell of a name speaks for all. */
import { like } from "drizzle-orm";
import { canonical, type Json } from "../functions/chain/canonical.ts";
import type { Setup } from "../functions/script/setup.ts";
import { type Catalog, commit } from "./catalog.ts";
import { settings } from "./schema.ts";

function rowsOf(setup: Setup): { name: string; value: string }[] {
  return Object.entries(setup).flatMap(([sort, entries]) =>
    Object.entries<Json>(entries ?? {})
      .map(([name, value]) => ({ name: `setup:${sort}:${name}`, value: canonical(value) }))
  );
}

/** Records what this host has, and gives what all hosts have. */
export async function shareSetup(catalog: Catalog, own: Setup): Promise<Setup> {
  const rows = await catalog.select().from(settings).where(like(settings.name, "setup:%"));
  const known = new Map(rows.map(({ name, value }) => [name, value]));
  const news = rowsOf(own).filter(({ name, value }) => known.get(name) !== value);
  await commit(
    catalog,
    news.map(({ name, value }) =>
      catalog.insert(settings).values({ name, value })
        .onConflictDoUpdate({ target: settings.name, set: { value } })
    ),
  );
  news.forEach(({ name, value }) => known.set(name, value));
  const under = (prefix: string) =>
    Object.fromEntries(
      [...known].filter(([name]) => name.startsWith(prefix))
        .map(([name, value]) => [name.slice(prefix.length), JSON.parse(value)]),
    );
  return { environments: under("setup:environments:"), packages: under("setup:packages:") };
}
