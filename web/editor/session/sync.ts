/**
 * Keeps a page's work and its branch the same.
 *
 * `base` is the last revision that both have seen. Whatever differs from it is kept on the device
 * at once, and sent a moment later on the condition that the head is still the base. If the head
 * has moved, it is fetched and merged into the work, becomes the base, and the rest is sent again.
 * Exchanges take turns, so an answer is always about the base that it was asked with.
 */
import { batch, computed, signal } from "@preact/signals";
import type { Draft } from "../../../functions/chain/draft.ts";
import type { Hash } from "../../../functions/chain/hash.ts";
import type { BranchView, Pulse } from "../../../functions/routes/branches.ts";
import type { SavedDraft } from "../../../functions/routes/drafts.ts";
import { ApiError, request, unreachable } from "../../api.ts";
import type { Chain } from "./chain.ts";
import { type Base, Kept, type Unsent } from "./kept.ts";
import { requestFor, savesAlike, type Work } from "./work.ts";

const PULSE_MS = 2000;
const AFTER_TYPING_MS = 700;
const AFTER_A_TAP_MS = 50;

/** A connection that has died without a word must not hold up every later exchange. */
const PATIENCE_MS = 45_000;

type Listeners = {
  onView(view: BranchView): Promise<void>;
  onSaved(): void;
  /** Whether something is running that sends no events here. */
  isWatching(): boolean;
};

export class Sync {
  readonly isOffline = signal(false);
  /** Why the server will not take the work, or will not show the branch. */
  readonly error = signal<unknown>(undefined);
  /** The device cannot keep what is unsent. */
  readonly isAtRisk = signal(false);
  /** There is a change from elsewhere, which waits until the script parses. */
  readonly isHeld = signal(false);
  readonly base = signal<Base>({ draft: { entries: [], end: "", files: {} } });
  readonly isSaved = computed(() => savesAlike(this.base.value.draft, this.work.draft.value));

  private readonly path: string;
  private readonly work: Work;
  private readonly chain: Chain;
  private readonly listeners: Listeners;
  private readonly kept: Kept;
  private snapshot: Hash | null = null;
  private sent?: Draft;
  private refused?: Draft;
  private turn: Promise<unknown> = Promise.resolve();
  private timer?: ReturnType<typeof setTimeout>;

  constructor(path: string, work: Work, chain: Chain, listeners: Listeners) {
    this.path = path;
    this.work = work;
    this.chain = chain;
    this.listeners = listeners;
    this.kept = new Kept(path);
  }

  async start({ head, snapshot }: Pulse): Promise<void> {
    this.base.value = { head, draft: this.work.draft.value };
    this.snapshot = snapshot;
    await this.recover();
    const beat = async () => {
      if (!document.hidden || !this.isSaved.value) {
        await this.check();
      }
      setTimeout(beat, PULSE_MS);
    };
    beat();
    addEventListener("online", () => this.check());
    document.addEventListener("visibilitychange", () => {
      return document.hidden ? this.save() : this.check();
    });
    addEventListener("beforeunload", (event) => this.isAtRisk.value && event.preventDefault());
  }

  edited(isTyping: boolean): void {
    this.keep();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.save(), isTyping ? AFTER_TYPING_MS : AFTER_A_TAP_MS);
  }

  /** Sends what is unsent. False if it could not be; the page then says why. */
  async save(): Promise<boolean> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.refused = undefined;
    if (!this.isSaved.value) {
      await this.exchange(() => this.push());
    }
    return this.isSaved.value;
  }

  /** Reads the branch again, with its results. */
  refresh(): Promise<void> {
    return this.exchange(() => this.pull());
  }

  private check(): Promise<void> {
    return this.exchange(async () => {
      await this.recover();
      const { head, snapshot } = await this.ask<Pulse>("/pulse");
      const isNews = head !== this.base.value.head || snapshot !== this.snapshot;
      if (isNews || this.listeners.isWatching()) {
        await this.pull();
      }
      if (this.timer === undefined) {
        await this.push();
      }
    });
  }

  private exchange(task: () => Promise<void>): Promise<void> {
    const turn = this.turn.then(task).then(() => {
      this.isOffline.value = false;
      if (this.refused === undefined || this.isSaved.value) {
        this.error.value = undefined;
      }
    }, (error) => {
      this.isOffline.value = error instanceof ApiError && error.status === 0;
      this.error.value = this.isOffline.value ? undefined : error;
    });
    this.turn = turn;
    return turn;
  }

  private async push(): Promise<void> {
    while (!this.isSaved.value && this.work.draft.value !== this.refused) {
      const { head } = this.base.value;
      // After a lost answer, what the server has must be learnt before anything else is sent.
      if (head === undefined || this.sent !== undefined) {
        await this.pull();
      } else {
        await this.send(this.work.draft.value, head);
      }
      if (this.isHeld.value) {
        return;
      }
    }
  }

  private async send(draft: Draft, head: Hash): Promise<void> {
    this.sent = draft;
    this.keep();
    let saved: SavedDraft;
    try {
      saved = await this.ask<SavedDraft>("/draft", {
        method: "PUT",
        headers: { "Content-Type": "application/json", "If-Match": `"${head}"` },
        body: JSON.stringify(requestFor(draft)),
      });
    } catch (error) {
      const status = error instanceof ApiError ? error.status : 0;
      if (status >= 400 && status < 500) {
        this.sent = undefined;
      }
      if (status === 412) {
        this.base.value = { draft: this.base.value.draft };
        return;
      }
      // Sending the same thing again would not mend these.
      this.refused = [400, 403, 404, 413, 422].includes(status) ? draft : undefined;
      throw error;
    }
    const theirs = await this.chain.draft(saved.head, saved.objects);
    this.adopt(draft, { head: saved.head, draft: theirs }, true);
    this.listeners.onSaved();
  }

  private async pull(): Promise<void> {
    // Offline, the service worker answers for the branch with an old copy. It never answers this.
    await this.ask<Pulse>("/pulse");
    const view = await this.ask<BranchView>("");
    const draft = await this.chain.draft(view.head, view.objects);
    await this.listeners.onView(view);
    this.snapshot = view.snapshot;
    const { sent, base: { value: base } } = this;
    if (view.head === base.head) {
      this.sent = undefined;
      return;
    }
    this.adopt(
      sent ? landed(base.draft, sent, draft) : base.draft,
      { head: view.head, draft },
      false,
    );
    if (sent !== undefined) {
      this.listeners.onSaved();
    }
  }

  private adopt(ancestor: Draft, theirs: Base, isOurs: boolean): void {
    batch(() => {
      this.isHeld.value = !this.work.merge(ancestor, theirs.draft, isOurs);
      this.base.value = this.isHeld.value ? { draft: ancestor } : theirs;
    });
    this.sent = undefined;
    this.keep();
  }

  private async ask<Answer>(path: string, init?: RequestInit): Promise<Answer> {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const response = await request(this.path + path, { ...init, signal, cache: "no-store" });
    return response.json().catch(() => Promise.reject(unreachable()));
  }

  private unsent(): Unsent | undefined {
    const { draft, broken, sketches } = this.work;
    if (this.isSaved.value && !broken.value && sketches.value.length === 0 && !this.sent) {
      return undefined;
    }
    return {
      base: this.base.value,
      draft: draft.value,
      sent: this.sent,
      script: broken.value?.text,
      sketches: sketches.value,
    };
  }

  private keep(): void {
    this.isAtRisk.value = !this.kept.write(this.unsent());
  }

  private recover(): Promise<void> {
    return this.kept.recover(({ base, draft, sent, script, sketches }) => {
      if (this.unsent() !== undefined) {
        return false;
      }
      batch(() => {
        this.base.value = base;
        this.work.resume(draft, script, sketches);
      });
      this.sent = sent;
      this.keep();
      return !this.isAtRisk.value;
    });
  }
}

/**
 * The base, with whatever the server turns out to have of a draft whose answer was lost. Without
 * this, typing on in a cell would be in conflict with what one had typed in it just before.
 */
function landed(base: Draft, sent: Draft, theirs: Draft): Draft {
  const textIn = ({ entries }: Draft, id: string) =>
    entries.find((entry) => entry.id === id)?.cell.text;
  const changed = [...base.entries, ...sent.entries].map(({ id }) => id)
    .filter((id) => textIn(base, id) !== textIn(sent, id));
  // A save is all or nothing.
  const hasLanded = changed.length > 0 &&
    changed.every((id) => textIn(theirs, id) === textIn(sent, id));
  return hasLanded || savesAlike(sent, theirs) ? sent : base;
}
