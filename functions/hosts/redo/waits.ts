/** Which targets are waiting for which, so that a cycle is reported and not waited for. */
export class Waits {
  private readonly edges = new Map<string, string[]>();

  /** The cycle that would be closed, from `wanted` round to itself. */
  cycle(waiter: string | undefined, wanted: string): string[] | undefined {
    const ways = new Map([[wanted, [wanted]]]);
    for (const [path, way] of ways) {
      if (path === waiter) {
        return [...way, wanted];
      }
      for (const next of this.edges.get(path) ?? []) {
        ways.set(next, ways.get(next) ?? [...way, next]);
      }
    }
  }

  async during<Value>(waiter = "", wanted: string, work: () => Promise<Value>): Promise<Value> {
    const awaited = this.edges.get(waiter) ?? [];
    this.edges.set(waiter, awaited);
    awaited.push(wanted);
    try {
      return await work();
    } finally {
      awaited.splice(awaited.indexOf(wanted), 1);
    }
  }
}
