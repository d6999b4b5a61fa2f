/**
 * One branch, open for editing. The text is parsed as it is typed, and the cells' states are derived
 * from it by the code that the server uses, so an output is outdated from the first key.
 */
import { batch, computed, signal } from "@preact/signals";
import { type Draft, EMPTY_DRAFT } from "../../functions/chain/draft.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Result } from "../../functions/chain/objects.ts";
import type { PlacedProblem } from "../../functions/chain/problem.ts";
import { attemptOf } from "../../functions/chain/scheduler.ts";
import {
  type Artifact,
  type Attempt,
  deriveStates,
  type Recipe,
} from "../../functions/chain/states.ts";
import type { BranchView } from "../../functions/routes/branches.ts";
import { parseScript, ScriptError } from "../../functions/script/parse.ts";
import { printScript } from "../../functions/script/print.ts";
import type { RunEvent } from "../../functions/script/report.ts";
import type { Signatures } from "../../functions/script/signature.ts";
import { recipeFrom } from "../../functions/script/wiring.ts";
import { ApiError, getJson, request } from "../api.ts";
import type { Activity } from "../cells/cell.tsx";
import { Objects } from "../objects.ts";
import { followRun, upload } from "./transfers.ts";
import { keepUnsaved, readUnsaved } from "./unsaved.ts";

const WATCH_MS = 1000;

function withEntry<Value>(
  map: ReadonlyMap<Hash, Value>,
  key: Hash,
  value: Value,
): Map<Hash, Value> {
  return new Map(map).set(key, value);
}

export class Session {
  readonly objects = new Objects();
  readonly workflow: BranchView["workflow"];
  readonly text = signal("");
  /** What is under way, in words. */
  readonly busy = signal<string | undefined>(undefined);
  readonly error = signal<unknown>(undefined);
  /** The text that somebody else saved while this one was being changed. */
  readonly theirs = signal<string | undefined>(undefined);
  readonly isRunning = signal(false);

  private readonly path: string;
  private readonly signatures: Signatures;
  private readonly recipe: Recipe;
  private head = "";
  private readonly base = signal("");
  private readonly saved = signal<Draft>(EMPTY_DRAFT);
  private readonly results = signal<ReadonlyMap<Hash, Result>>(new Map());
  private readonly attempts = signal<ReadonlyMap<Hash, Attempt>>(new Map());
  private readonly activities = signal<ReadonlyMap<Hash, Activity>>(new Map());
  private readonly asked = signal<ReadonlySet<string>>(new Set());
  private readonly lastOutputs = new Map<string, Artifact>();

  readonly isSaved = computed(() => this.text.value === this.base.value);

  readonly parsed = computed((): { draft: Draft; problems: readonly PlacedProblem[] } => {
    const saved = this.saved.value;
    try {
      return { draft: parseScript(this.text.value, this.signatures, saved), problems: [] };
    } catch (error) {
      if (!(error instanceof ScriptError)) {
        throw error;
      }
      return { draft: saved, problems: error.problems };
    }
  });

  readonly states = computed(() => {
    const states = deriveStates(this.parsed.value.draft, {
      recipe: this.recipe,
      results: this.results.value,
      attempts: this.attempts.value,
      asked: this.asked.value,
    });
    states.forEach(({ entry, output }) => output && this.lastOutputs.set(entry.id, output));
    return states;
  });

  private constructor(path: string, view: BranchView, signatures: Signatures) {
    this.path = path;
    this.workflow = view.workflow;
    this.signatures = signatures;
    this.recipe = recipeFrom(signatures);
  }

  static async open(workflow: string, branch: string): Promise<Session> {
    const path = `/workflows/${workflow}/branches/${encodeURIComponent(branch)}`;
    const [view, signatures] = await Promise.all([
      getJson<BranchView>(path),
      getJson<Signatures>("/commands"),
    ]);
    const session = new Session(path, view, signatures);
    const unsaved = readUnsaved(path);
    session.text.value = unsaved?.text ?? "";
    session.base.value = unsaved?.base ?? "";
    await session.adopt(view);
    return session;
  }

  activityOf(index: number): Activity {
    const { key = "", entry } = this.states.value[index];
    return { ...this.activities.value.get(key), outdated: this.lastOutputs.get(entry.id) };
  }

  type(text: string): void {
    this.text.value = text;
    keepUnsaved(this.path, { text, base: this.base.value });
  }

  /** Settles a conflict. Whichever text is not kept stays in the workflow's history. */
  async resolve(keep: "mine" | "theirs"): Promise<void> {
    const theirs = this.theirs.value ?? this.base.value;
    this.base.value = theirs;
    this.theirs.value = undefined;
    await this.save();
    if (keep === "theirs") {
      this.type(theirs);
      await this.save();
    }
  }

  /** False if the text could not be saved; the page then says why. */
  save(): Promise<boolean> {
    return this.work("Saving…", async () => {
      while (!this.isSaved.value) {
        if (this.parsed.value.problems.length > 0 || this.theirs.value !== undefined) {
          return false;
        }
        const text = this.text.value;
        const init = { method: "PUT", body: text, headers: { "If-Match": `"${this.head}"` } };
        try {
          await request(`${this.path}/script`, init);
          this.base.value = text;
        } catch (error) {
          if (!(error instanceof ApiError && error.status === 412)) {
            throw error;
          }
        }
        await this.reload();
      }
      return true;
    });
  }

  /** Saves and runs; with an index, that frozen cell too. */
  async run(frozenIndex?: number): Promise<void> {
    if (!await this.save()) {
      return;
    }
    const asked = this.states.value[frozenIndex ?? -1]?.entry.id;
    const frozen = asked === undefined ? [] : [asked];
    batch(() => {
      this.asked.value = new Set([...this.asked.value, ...frozen]);
      this.attempts.value = new Map();
      this.activities.value = new Map();
      this.isRunning.value = true;
    });
    await this.work("Running…", async () => {
      try {
        await followRun(`${this.path}/run`, { frozen }, (event) => this.note(event));
      } finally {
        this.isRunning.value = false;
      }
      await this.reload();
      return true;
    });
  }

  async cancel(): Promise<void> {
    await request(`${this.path}/run`, { method: "DELETE" }).catch((error) =>
      this.error.value = error
    );
  }

  /** Adds a file. In a workflow that has no command yet, it writes the line that loads it. */
  async addFile(file: File): Promise<void> {
    const isAdded = await this.work(`Uploading ${file.name}…`, async () => {
      await upload(`${this.path}/files/${encodeURIComponent(file.name)}`, file, (fraction) => {
        this.busy.value = `Uploading ${file.name}: ${Math.round(100 * fraction)}%`;
      });
      await this.reload();
      return true;
    });
    if (isAdded && this.text.value.trim() === "") {
      this.type(`load ${JSON.stringify(file.name)}\n`);
    }
  }

  private async work(doing: string, task: () => Promise<boolean>): Promise<boolean> {
    this.busy.value = doing;
    this.error.value = undefined;
    try {
      return await task();
    } catch (error) {
      this.error.value = error;
      return false;
    } finally {
      this.busy.value = undefined;
    }
  }

  private note(event: RunEvent): void {
    if (event.type === "running") {
      this.attempts.value = withEntry(this.attempts.value, event.key, { status: "running" });
    } else if (event.type === "progress") {
      this.activities.value = withEntry(this.activities.value, event.key, event);
    } else if (event.type === "ended") {
      const { key, ending } = event;
      batch(() => {
        const activity = ending.status === "ran" ? { ms: ending.ms } : {};
        this.activities.value = withEntry<Activity>(this.activities.value, key, activity);
        if ("result" in ending) {
          this.results.value = withEntry(this.results.value, ending.result.key, ending.result);
        } else {
          this.attempts.value = withEntry<Attempt>(this.attempts.value, key, attemptOf(ending));
        }
      });
    }
  }

  private async reload(): Promise<void> {
    await this.adopt(await getJson<BranchView>(this.path));
  }

  private async adopt(view: BranchView): Promise<void> {
    this.objects.add(view.objects);
    const draft = await this.objects.draft(view.head);
    const results = await Promise.all(
      view.results.map((hash) => this.objects.read(hash, "result")),
    );
    const text = printScript(draft);
    batch(() => {
      this.head = view.head;
      this.saved.value = draft;
      this.results.value = new Map([
        ...this.results.value,
        ...results.map((result) => [result.key, result] as const),
      ]);
      this.attempts.value = new Map(Object.entries(view.attempts));
      if (this.isSaved.value || this.text.value === text) {
        this.base.value = text;
        this.text.value = text;
      }
      this.theirs.value = text === this.base.value ? undefined : text;
      keepUnsaved(this.path, { text: this.text.value, base: this.base.value });
    });
    // A run that began elsewhere, or before this page did, sends no events here.
    if (
      !this.isRunning.value &&
      Object.values(view.attempts).some(({ status }) => status === "running")
    ) {
      setTimeout(() => this.reload().catch((error) => this.error.value = error), WATCH_MS);
    }
  }
}
