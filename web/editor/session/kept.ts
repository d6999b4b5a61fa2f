/**
 * Work that the server does not have yet, kept on the device. Each page writes a record of its own
 * and holds a lock of that name, so two tabs never overwrite each other, and a record whose lock is
 * free was left behind by a page that is gone.
 */
import { type Draft, newCellId } from "../../../functions/chain/draft.ts";
import type { Hash } from "../../../functions/chain/hash.ts";
import type { Sketch } from "./sketch.ts";

/** What the work was begun from. Without a head, the server is known to have moved on. */
export type Base = { readonly head?: Hash; readonly draft: Draft };

export type Unsent = {
  readonly base: Base;
  readonly draft: Draft;
  /** A draft that was sent without an answer, and so may or may not have been saved. */
  readonly sent?: Draft;
  /** Script that does not parse. */
  readonly script?: string;
  readonly sketches: readonly Sketch[];
};

export class Kept {
  private readonly prefix: string;
  private readonly key: string;

  constructor(branch: string) {
    this.prefix = `cairn:unsent:${branch}:`;
    this.key = this.prefix + newCellId();
    // Locks need a secure context. Without them every other record counts as left behind.
    navigator.locks?.request(this.key, () => new Promise(() => {})).catch(() => {});
  }

  /** False if storage is full or turned off. */
  write(unsent: Unsent | undefined): boolean {
    try {
      if (unsent === undefined) {
        localStorage.removeItem(this.key);
      } else {
        localStorage.setItem(this.key, JSON.stringify(unsent));
      }
      return true;
    } catch {
      return unsent === undefined;
    }
  }

  /** Offers a record that was left behind. If it is taken, it becomes this page's. */
  async recover(take: (unsent: Unsent) => boolean): Promise<void> {
    try {
      const others = Object.keys(localStorage)
        .filter((key) => key.startsWith(this.prefix) && key !== this.key);
      const held = others.length === 0 ? [] : (await navigator.locks?.query())?.held ?? [];
      const left = others.find((key) => !held.some(({ name }) => name === key));
      const text = left && localStorage.getItem(left);
      if (left && text && take(JSON.parse(text))) {
        localStorage.removeItem(left);
      }
    } catch {
      // Storage is turned off, so nothing was kept.
    }
  }
}
