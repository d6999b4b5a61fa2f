/** The workflows that were pulled or imported, until their user lets them run code on the host. */
import { inArray, like } from "drizzle-orm";
import type { Catalog } from "./catalog.ts";
import { settings } from "./schema.ts";

const PREFIX = "foreign:";

export async function markForeign(catalog: Catalog, workflow: string): Promise<void> {
  await catalog.insert(settings).values({ name: PREFIX + workflow, value: "" })
    .onConflictDoNothing();
}

export async function foreignWorkflows(catalog: Catalog): Promise<string[]> {
  const rows = await catalog.select().from(settings).where(like(settings.name, `${PREFIX}%`));
  return rows.map(({ name }) => name.slice(PREFIX.length));
}

export async function trustWorkflows(
  catalog: Catalog,
  workflows: readonly string[],
): Promise<void> {
  await catalog.delete(settings).where(inArray(settings.name, workflows.map((id) => PREFIX + id)));
}
