const PAUSE_MS = 5;

/** After this long a turn counts as over: a Worker drops a request whose caller has gone. */
const LONGEST_TURN_MS = 20_000;

/**
 * Lets one piece of work run at a time, so that any number of callers need the memory of one. Those
 * who wait look again after a pause, because on Workers a request may not await another's promise.
 */
export class Turns {
  private current?: { readonly since: number };

  async take<Value>(work: () => Promise<Value>): Promise<Value> {
    while (this.current !== undefined && Date.now() - this.current.since < LONGEST_TURN_MS) {
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
    }
    const turn = this.current = { since: Date.now() };
    try {
      return await work();
    } finally {
      if (this.current === turn) {
        this.current = undefined;
      }
    }
  }
}
