/** How workflows are listed and look. None of it is in a revision, or in a key. */
import { eq } from "drizzle-orm";
import type { Catalog } from "./catalog.ts";
import { workflows } from "./schema.ts";
import type { Workflow } from "./workflows.ts";

export type Description = Pick<Workflow, "title" | "folder" | "archived" | "accent" | "font">;

/** Only a new title counts as a change to the workflow: filing it away does not move it up. */
export async function describeWorkflow(
  catalog: Catalog,
  id: string,
  change: Partial<Description>,
): Promise<void> {
  if (Object.keys(change).length > 0) {
    const updatedAt = change.title === undefined ? undefined : Date.now();
    await catalog.update(workflows).set({ ...change, updatedAt }).where(eq(workflows.id, id));
  }
}
