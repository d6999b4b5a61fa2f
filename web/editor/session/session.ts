/** One branch, open for editing: the work, its saving, and the choice of what to run when. */
import { computed, effect, type Signal, signal } from "@preact/signals";
import type { Draft } from "../../../functions/chain/draft.ts";
import type { Hash } from "../../../functions/chain/hash.ts";
import type { CellState } from "../../../functions/chain/states.ts";
import type { BranchView } from "../../../functions/routes/branches.ts";
import type { FunctionUsage } from "../../../functions/routes/functions.ts";
import type { WorkflowSummary } from "../../../functions/routes/workflows.ts";
import type { Signatures } from "../../../functions/script/signature.ts";
import { ApiError, getJson, request } from "../../api.ts";
import { Chain } from "./chain.ts";
import { type RunRequest, Runs } from "./runs.ts";
import { Sync } from "./sync.ts";
import { Work } from "./work.ts";

type Opening = {
  readonly branch: string;
  readonly path: string;
  readonly view: BranchView;
  readonly draft: Draft;
  readonly chain: Chain;
  readonly signatures: Signatures;
  readonly functions: readonly FunctionUsage[];
};

export class Session {
  readonly branch: string;
  /** The branch's address in the API. */
  readonly path: string;
  readonly signatures: Signatures;
  readonly functions: readonly FunctionUsage[];
  readonly chain: Chain;
  readonly work: Work;
  readonly sync: Sync;
  readonly runs: Runs;
  readonly workflow: Signal<WorkflowSummary>;
  /** The cell whose editor is open. */
  readonly opened = signal<string | undefined>(undefined);
  /** Why the last run could not start, or broke off. */
  readonly runError = signal<unknown>(undefined);

  readonly isAboutToRun = computed(() => this.isDue.value || !this.sync.isSaved.value);

  /** Every cell asks for it, and must not be drawn again whenever the workflow's time changes. */
  private readonly role = computed(() => this.workflow.value.role);
  /** An edit was saved here, and its cheap cells have yet to run. Opening runs nothing. */
  private readonly isDue = signal(false);
  /** The heads that are being run, and the keys that have been tried since the last edit. */
  private readonly underWay = new Set<Hash | undefined>();
  private readonly tried = new Set<Hash>();
  /** The keys last seen running, and those that an edit then replaced: the server cancels these. */
  private running: readonly Hash[] = [];
  private readonly replaced = new Set<Hash>();
  /** The head as it was last fetched, which is what the device has for opening offline. */
  private fetchedHead?: Hash;

  private constructor({ branch, path, view, draft, chain, signatures, functions }: Opening) {
    this.branch = branch;
    this.path = path;
    this.signatures = signatures;
    this.functions = functions;
    this.chain = chain;
    this.workflow = signal(view.workflow);
    this.work = new Work(draft, signatures, (isTyping) => this.sync.edited(isTyping));
    this.runs = new Runs(path, this.work, signatures);
    this.sync = new Sync(path, this.work, chain, {
      onView: (next) => this.learn(next),
      onSaved: () => {
        this.tried.clear();
        this.isDue.value = true;
      },
      isWatching: () => this.runs.isRunning.value && this.runs.streams.value.length === 0,
    });
    effect(() => this.runWhatIsDue());
  }

  static async open(workflow: string, branch: string): Promise<Session> {
    const path = `/workflows/${workflow}/branches/${encodeURIComponent(branch)}`;
    const [view, signatures, functions] = await Promise.all([
      getJson<BranchView>(path),
      getJson<Signatures>("/commands"),
      getJson<FunctionUsage[]>("/functions"),
    ]);
    const chain = new Chain();
    const draft = await chain.draft(view.head, view.objects);
    const session = new Session({ branch, path, view, draft, chain, signatures, functions });
    await session.learn(view);
    await session.sync.start(view);
    return session;
  }

  get canEdit(): boolean {
    return this.role.value !== "viewer";
  }

  /** For what is done on the server, to what the user sees here. */
  async requireSaved(): Promise<void> {
    if (!await this.sync.save() || this.work.broken.value) {
      throw new Error("Your latest changes are not saved yet, and this would leave them out.");
    }
  }

  async runAll(): Promise<void> {
    if (await this.sync.save()) {
      await this.run({ cells: "all" });
    }
  }

  /** Runs a costly or frozen cell with those that it needs, and no other such cell. */
  async runCell(id: string): Promise<void> {
    if (!await this.sync.save()) {
      return;
    }
    const states = this.runs.states.value;
    const wanted = new Set(states.filter(({ entry }) => entry.id === id));
    wanted.forEach(({ needs }) => needs.forEach((index) => wanted.add(states[index])));
    const frozen = [...wanted].filter(({ entry }) => entry.frozen).map(({ entry }) => entry.id);
    await this.run({ cells: "cheap", also: [...wanted].map(({ entry }) => entry.id), frozen });
  }

  async cancel(): Promise<void> {
    this.isDue.value = false;
    await request(`${this.path}/run`, { method: "DELETE" })
      .catch((error) => this.runError.value = error);
  }

  /** Takes in a change that this page asked of the server, and runs what it outdated. */
  async catchUp(): Promise<void> {
    await this.sync.refresh();
    this.tried.clear();
    this.isDue.value = true;
  }

  private async learn(view: BranchView): Promise<void> {
    const results = await this.chain.resultsOf(view);
    this.fetchedHead = view.head;
    if (JSON.stringify(view.workflow) !== JSON.stringify(this.workflow.value)) {
      this.workflow.value = view.workflow;
    }
    this.runs.learn(view, results);
  }

  /** A cell below a running one becomes ready later, so this looks again at every change. */
  private runWhatIsDue(): void {
    const { head } = this.sync.base.value;
    const states = this.runs.states.value;
    this.running.filter((key) => !states.some((state) => state.key === key))
      .forEach((key) => this.replaced.add(key));
    this.running = states.flatMap(({ status, key }) => status === "running" ? key ?? [] : []);
    if (!this.isDue.value || !this.sync.isSaved.value || this.underWay.has(head)) {
      return;
    }
    const isWaiting = ({ status, key = "" }: CellState) =>
      status === "ready" || (status === "cancelled" && this.replaced.has(key));
    const keys = states.filter(isWaiting)
      .flatMap(({ entry, key, problem }) =>
        problem || this.runs.restraintOf(entry) ? [] : key ?? []
      )
      .filter((key) => !this.tried.has(key));
    if (keys.length > 0) {
      for (const key of keys) {
        this.tried.add(key);
        this.replaced.delete(key);
      }
      this.underWay.add(head);
      queueMicrotask(() => this.run({ cells: "cheap" }));
    } else if (!this.runs.isRunning.value && this.runs.streams.value.length === 0) {
      this.isDue.value = false;
      // A costly cell may have a result already, which only the server knows.
      if (head !== this.fetchedHead || states.some(({ status }) => status === "ready")) {
        queueMicrotask(() => this.sync.refresh());
      }
    }
  }

  private async run(body: RunRequest): Promise<void> {
    const { head } = this.sync.base.value;
    this.underWay.add(head);
    this.runError.value = undefined;
    try {
      await this.runs.follow(body);
    } catch (error) {
      // A run goes on without its client, and the bar says that the connection is gone.
      this.runError.value = error instanceof ApiError && error.status === 0 ? undefined : error;
    }
    this.underWay.delete(head);
    await this.sync.refresh();
  }
}
