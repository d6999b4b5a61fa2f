/**
 * The JSON objects of the chain. Their bytes are hashed and stored for ever, so a field may be
 * added, as optional, but none may change its meaning. `docs/formats.md` describes them.
 */
import type { JsonObject } from "./canonical.ts";
import type { ArtifactKind } from "./artifacts.ts";
import type { Hash } from "./hash.ts";
import type { Problem } from "./problem.ts";

/** The role of a cell's chief output. */
export const MAIN = "main";

/** The role under which a cell reads the current value. */
export const INPUT = "input";

/** Something that a cell takes from above, and the role it has among the action's inputs. */
export type Read =
  | {
    readonly role: string;
    readonly from: "current";
    readonly optional?: true;
    /** It is no input if it is known to be of another kind. */
    readonly kind?: ArtifactKind;
  }
  /** What stands beside a name, or beside the current value, if anything does. */
  | { readonly role: string; readonly from: "aside"; readonly name?: string }
  | { readonly role: string; readonly from: "file"; readonly name: string }
  | { readonly role: string; readonly from: "name"; readonly name: string }
  /** A bare word: an input if a single value of that name stands above, and else nothing. */
  | { readonly role: string; readonly from: "value"; readonly name: string }
  /** A name in code: an input if anything of that name stands above, and else nothing. */
  | { readonly role: string; readonly from: "mention"; readonly name: string };

/** Whether a cell runs without this input, where nothing above gives it. */
export function isOptional(read: Read): boolean {
  return read.from === "value" || read.from === "mention" || read.from === "aside" ||
    "optional" in read;
}

/** Something that a cell hands down. With neither `output` nor `input`, it hides the name. */
export type Write = {
  /** The name that is written; the current value if there is none. */
  readonly name?: string;
  /** The role of the output that is handed down. */
  readonly output?: string;
  /** The kind of that output, where it is known before the cell has run. */
  readonly kind?: ArtifactKind;
  /** The role of the input that is handed down unchanged. */
  readonly input?: string;
  /** The output goes beside the current value, and stays with it through `store` and `recall`. */
  readonly aside?: true;
  /** If the result lacks the output, what stood above is handed down. */
  readonly optional?: true;
  /** The name is a file's: the cells below read it in place of the workflow's. */
  readonly file?: true;
};

/** A host step acts outside the workflow, so it has an order that its inputs do not show. */
export type Turn = {
  /** The names of the steps that it waits for and rests on. Without them it waits for all above. */
  readonly after?: readonly string[];
  /** It rests on all the steps above, and so runs again when any of them does. */
  readonly checks?: true;
};

export type Cell = {
  readonly kind: "cell";
  readonly v: 1;
  /** As typed, with its comments. */
  readonly text: string;
  readonly command: string;
  readonly args: JsonObject;
  readonly reads: readonly Read[];
  readonly writes: readonly Write[];
  /** The texts that its tags stand for, by tag. */
  readonly templates?: Readonly<Record<string, string>>;
  /** It computes nothing, and so has no action. */
  readonly inert?: true;
  /** Only a host step has one, or a cell with a host step in it. */
  readonly turn?: Turn;
};

/** All that a cell's output depends on. Its hash is the cell's key. */
export type Action = {
  readonly kind: "action";
  readonly v: 1;
  readonly command: string;
  readonly version: number;
  readonly args: JsonObject;
  readonly inputs: Readonly<Record<string, Hash>>;
};

export type Message = { readonly level: "info" | "warning"; readonly text: string };

export type Result = {
  readonly kind: "result";
  readonly v: 1;
  readonly key: Hash;
  readonly outputs: Readonly<Record<string, Hash>>;
  /** Each output's kind. A file can hold any bytes, so a kind is never taken from content. */
  readonly kinds: Readonly<Record<string, ArtifactKind>>;
  readonly messages: readonly Message[];
};

/** A cell's place in a revision. */
export type Position = {
  readonly id: string;
  readonly frozen: boolean;
  /** It starts a frozen block of its own, though the cell above is frozen too. */
  readonly apart?: true;
  /** The text between the cell above and this one, unless that is just a line break. */
  readonly gap?: string;
};

export type StoredFile = { readonly hash: Hash; readonly size: number };

export type Files = Readonly<Record<string, StoredFile>>;

export type Revision = {
  readonly kind: "revision";
  readonly v: 1;
  readonly parents: readonly Hash[];
  readonly cells: readonly (Position & { readonly cell: Hash })[];
  /** The text after the last cell. */
  readonly end: string;
  readonly files: Files;
  readonly author: string;
  /** ISO 8601, in UTC. */
  readonly time: string;
};

export type SnapshotCell = {
  readonly id: string;
  readonly key?: Hash;
  readonly result?: Hash;
  readonly error?: Problem;
};

export type Snapshot = {
  readonly kind: "snapshot";
  readonly v: 1;
  readonly revision: Hash;
  readonly cells: readonly SnapshotCell[];
};
