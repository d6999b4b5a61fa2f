/** Works on each item, a few at a time. After a failure it starts no more, and waits for the rest. */
export async function inParallel<Item>(
  items: readonly Item[],
  most: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const failures: unknown[] = [];
  let next = 0;
  async function workOn(): Promise<void> {
    while (next < items.length && failures.length === 0) {
      await work(items[next++]).catch((error) => failures.push(error));
    }
  }
  await Promise.all(Array.from({ length: Math.min(most, items.length) }, workOn));
  if (failures.length > 0) {
    throw failures[0];
  }
}
