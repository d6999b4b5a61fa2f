import { eq } from "drizzle-orm";
import type { Catalog } from "./catalog.ts";
import { checkouts } from "./schema.ts";

export type Checkout = typeof checkouts.$inferSelect;

export async function checkoutOf(
  catalog: Catalog,
  workflow: string,
): Promise<Checkout | undefined> {
  const [checkout] = await catalog.select().from(checkouts).where(eq(checkouts.workflow, workflow));
  return checkout;
}

export async function noteCheckout(catalog: Catalog, checkout: Checkout): Promise<void> {
  await catalog.insert(checkouts).values(checkout)
    .onConflictDoUpdate({ target: checkouts.workflow, set: checkout });
}
