/**
 * The workflow as this page has it: a draft, whatever has been typed over it that does not parse
 * yet, and the steps that can be undone. It knows nothing of the server.
 */
import { batch, computed, signal } from "@preact/signals";
import type { Draft } from "../../../functions/chain/draft.ts";
import { applyEdit, type Edit } from "../../../functions/chain/edits.ts";
import { mergeDrafts, rivalOf } from "../../../functions/chain/merge.ts";
import type { PlacedProblem } from "../../../functions/chain/problem.ts";
import type { DraftRequest } from "../../../functions/routes/drafts.ts";
import { checkSize, parseScript, ScriptError } from "../../../functions/script/parse.ts";
import { printScript } from "../../../functions/script/print.ts";
import type { Signatures } from "../../../functions/script/signature.ts";
import { cellOfSketch, type Sketch } from "./sketch.ts";

type Broken = { readonly text: string; readonly problems: readonly PlacedProblem[] };

type Moment = { readonly draft: Draft; readonly broken?: Broken };

type Step = { readonly before: Moment; readonly after: Moment };

const MOST_STEPS = 200;

/** Typing in one place is one step, until it pauses for this long. */
const PAUSE_MS = 1500;

export function requestFor(draft: Draft): DraftRequest {
  return {
    script: printScript(draft),
    ids: draft.entries.map(({ id }) => id),
    files: Object.keys(draft.files).sort().map((name) => ({ name, hash: draft.files[name].hash })),
  };
}

/** Whether two drafts would be saved as the same thing. */
export function savesAlike(one: Draft, other: Draft): boolean {
  return one === other || JSON.stringify(requestFor(one)) === JSON.stringify(requestFor(other));
}

export class Work {
  private readonly now = signal<Moment>({ draft: { entries: [], end: "", files: {} } });
  private readonly done = signal<readonly Step[]>([]);
  private readonly undone = signal<readonly Step[]>([]);
  private readonly signatures: Signatures;
  private readonly onEdit: (isTyping: boolean) => void;
  private typing?: { place: string; at: number };

  /** The last draft that parsed. */
  readonly draft = computed(() => this.now.value.draft);
  /** The script, while it does not parse. */
  readonly broken = computed(() => this.now.value.broken);
  readonly text = computed(() => this.broken.value?.text ?? printScript(this.draft.value));
  /** The cells that are being written and do not parse. */
  readonly sketches = signal<readonly Sketch[]>([]);
  readonly canUndo = computed(() => this.done.value.length > 0);
  readonly canRedo = computed(() => this.undone.value.length > 0);
  /** An input method is at work, and would lose its word if the text changed under it. */
  isComposing = false;

  constructor(draft: Draft, signatures: Signatures, onEdit: (isTyping: boolean) => void) {
    this.now.value = { draft };
    this.signatures = signatures;
    this.onEdit = onEdit;
  }

  /** Takes up work that an earlier page left. */
  resume(draft: Draft, script: string | undefined, sketches: readonly Sketch[]): void {
    batch(() => {
      this.now.value = script === undefined ? { draft } : this.read(script, draft);
      this.sketches.value = sketches;
    });
  }

  typeScript(text: string): void {
    this.step(this.read(text, this.draft.value), "script");
  }

  /** Edits with the same `place`, close in time, are undone together. */
  edit(edits: readonly Edit[], place?: string): void {
    const draft = this.draft.value;
    const start = draft.entries.length === 0 && draft.end === "" ? { ...draft, end: "\n" } : draft;
    this.replace(checkSize(edits.reduce(applyEdit, start)), place);
  }

  /** Script that did not parse is set aside by this, and comes back with undo. */
  replace(draft: Draft, place?: string): void {
    this.step({ draft }, place);
  }

  /** Writes a sketch into the draft if it parses, and else keeps it. Gives it as it then stands. */
  write(sketch: Sketch): Sketch {
    const { id, over } = sketch;
    const { cell } = cellOfSketch(sketch.content, this.signatures);
    const others = this.sketches.value.filter((other) => other.id !== id);
    if (cell === undefined) {
      this.sketches.value = [...others, sketch];
      this.onEdit(true);
      return sketch;
    }
    const { entries } = this.draft.value;
    const index = entries.findIndex((entry) => entry.id === id);
    const edits: Edit[] = [];
    if (index === -1) {
      const after = this.anchorOf(sketch);
      const below = entries.findIndex((entry) => entry.id === after) + 1;
      const isInBlock = entries[below - 1]?.frozen && entries[below]?.frozen &&
        !entries[below].apart;
      edits.push({ op: "insert", id, after, cell, frozen: isInBlock });
    } else {
      edits.push({ op: "update", id, cell });
      // Somebody else rewrote the cell while this sketch did not parse.
      const rival = rivalOf(entries[index]);
      const isNew = !entries.some((entry) => entry.id === rival.id);
      if (isNew && ![over, cell.text].includes(rival.cell.text)) {
        edits.push({ op: "insert", ...rival, after: entries[index - 1]?.id ?? null });
      }
    }
    batch(() => {
      this.edit(edits, id);
      this.discard(id);
    });
    return { ...sketch, over: cell.text };
  }

  /** The cell below which a new one goes: the last, if the one that it was begun under is gone. */
  anchorOf({ after }: Sketch): string | null {
    const { entries } = this.draft.value;
    const isThere = after === null || entries.some(({ id }) => id === after);
    return isThere ? after : entries.at(-1)?.id ?? null;
  }

  discard(id: string): void {
    this.sketches.value = this.sketches.value.filter((sketch) => sketch.id !== id);
    this.onEdit(true);
  }

  /**
   * Takes in what the server has. False, and nothing changes, if that would alter text which cannot
   * be merged just now. What the server wrote into a cell of ours is no conflict with our typing.
   */
  merge(base: Draft, theirs: Draft, isOurs: boolean): boolean {
    const { draft, broken } = this.now.value;
    const next = savesAlike(base, draft) ? theirs : mergedWith(base, draft, theirs, isOurs);
    if ((broken || this.isComposing) && printScript(next) !== printScript(draft)) {
      return false;
    }
    this.now.value = { draft: next, broken };
    return true;
  }

  undo(): void {
    const step = this.done.value.at(-1);
    batch(() => {
      this.done.value = this.done.value.slice(0, -1);
      this.undone.value = [...this.undone.value, ...this.reverse(step)];
    });
  }

  /** A way to take back the last step, even after others have followed it. */
  undoer(): () => void {
    const step = this.done.value.at(-1);
    return () => {
      if (this.done.value.at(-1) === step) {
        this.undo();
      } else if (step !== undefined) {
        this.replace(mergedWith(step.after.draft, this.draft.value, step.before.draft, true));
      }
    };
  }

  redo(): void {
    const step = this.undone.value.at(-1);
    batch(() => {
      this.undone.value = this.undone.value.slice(0, -1);
      this.done.value = [...this.done.value, ...this.reverse(step)];
    });
  }

  /** Undoing is a merge, so whatever others have done since the step stays. */
  private reverse(step: Step | undefined): Step[] {
    if (step === undefined) {
      return [];
    }
    const before = this.now.value;
    this.now.value = savesAlike(step.after.draft, before.draft)
      ? step.before
      : { draft: mergedWith(step.after.draft, before.draft, step.before.draft, true) };
    this.typing = undefined;
    this.onEdit(false);
    return [{ before, after: this.now.value }];
  }

  private step(after: Moment, place?: string): void {
    const before = this.now.value;
    if (before.broken?.text === after.broken?.text && savesAlike(before.draft, after.draft)) {
      return;
    }
    const at = Date.now();
    const last = this.done.value.at(-1);
    const goesOn = last !== undefined && this.typing !== undefined &&
      this.typing.place === place && (this.isComposing || at - this.typing.at < PAUSE_MS) &&
      savesAlike(last.after.draft, before.draft);
    this.typing = place === undefined ? undefined : { place, at };
    batch(() => {
      this.now.value = after;
      this.undone.value = [];
      this.done.value = goesOn
        ? this.done.value.with(-1, { before: last.before, after })
        : [...this.done.value.slice(1 - MOST_STEPS), { before, after }];
    });
    this.onEdit(place !== undefined);
  }

  private read(text: string, draft: Draft): Moment {
    try {
      const parsed = parseScript(text, this.signatures, draft);
      // A cell that the server made may hold more than its text tells, and remembers its key.
      const known = new Map(draft.entries.map(({ cell }) => [cell.text, cell]));
      const entries = parsed.entries.map((entry) => ({
        ...entry,
        cell: known.get(entry.cell.text) ?? entry.cell,
      }));
      return { draft: { ...parsed, entries } };
    } catch (error) {
      if (!(error instanceof ScriptError)) {
        throw error;
      }
      return { draft, broken: { text, problems: error.problems } };
    }
  }
}

function mergedWith(base: Draft, ours: Draft, theirs: Draft, withoutRivals: boolean): Draft {
  const { draft, conflicts } = mergeDrafts(base, ours, theirs);
  const rivals = conflicts.flatMap((conflict) =>
    withoutRivals && conflict.kind === "rewritten" ? [conflict.rival] : []
  );
  return { ...draft, entries: draft.entries.filter(({ id }) => !rivals.includes(id)) };
}
