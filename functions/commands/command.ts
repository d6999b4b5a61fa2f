/** What a command is, and what it is handed. It reaches storage through its context alone. */
import type {
  ArtifactKind,
  FunctionArtifact,
  GraphArtifact,
  TextArtifact,
  ValueArtifact,
} from "../chain/artifacts.ts";
import type { JsonObject } from "../chain/canonical.ts";
import type { Bytes, Hash } from "../chain/hash.ts";
import type { Message } from "../chain/objects.ts";
import type { Artifact } from "../chain/states.ts";
import type { ObjectReader } from "../chain/store.ts";
import type { Scope } from "../expr/compile.ts";
import type { Source } from "../formats/source.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import type { Setup } from "../script/setup.ts";
import type { ArgumentTypes, Parameter, Signature } from "../script/signature.ts";
import type { Grouping } from "../table/grouping.ts";
import type { Table, Workspace } from "../table/table.ts";
import type { Ask } from "./requests.ts";

/** An artifact as a command sees it: open, and not yet stored. */
export type Product =
  | { readonly kind: "table"; readonly table: Table }
  | ValueArtifact
  | TextArtifact
  | Omit<FunctionArtifact, "captured"> & { readonly captured: Readonly<Record<string, Product>> }
  | { readonly kind: "file"; readonly bytes: Bytes }
  /** An artifact that is in the store already, such as an input. */
  | { readonly kind: "stored"; readonly artifact: Artifact }
  | { readonly kind: "chart"; readonly spec: JsonObject; readonly data: Table }
  | Omit<GraphArtifact, "v" | "data"> & { readonly data: Table }
  | {
    readonly kind: "group";
    readonly keys: Table;
    readonly sizes: Table;
    readonly table: Table;
    readonly members?: readonly Product[];
  };

/** A command's outputs by role. */
export type Products = { readonly main: Product } & Readonly<Record<string, Product>>;

export type Context = Workspace & {
  /** The current value, which must be a table. */
  table(): Promise<Table>;
  /** A table stored under a name that one of the command's arguments gives. */
  stored(name: string): Promise<Table>;
  /** A file that one of its arguments names. */
  file(name: string): Promise<Source>;
  /** The action's inputs by role, for a command that takes more than tables. */
  readonly inputs: Readonly<Record<string, Artifact>>;
  /** Opens an input, a part of one, or what the host gave in an answer. */
  readonly objects: ObjectReader & {
    table(hash: Hash): Promise<Table>;
    file(hash: Hash): Promise<Source>;
  };
  /** The cell's key: the one source of randomness. */
  readonly key: Hash;
  readonly ask: Ask;
  readonly sandbox: Sandbox;
  /** The part of the hosts' set-up that is in the key. */
  readonly setup: Setup;
  /** The workflow's parameters that its arguments mention. */
  readonly parameters: Scope["parameters"];
  /** Adds a message to the result. */
  tell(message: Message): void;
  /** Another command, for one that runs others. */
  command(name: string): Command;
};

/** What a command makes of all the groups at once. */
export type GroupedOutput =
  /** A row for each group. */
  | { readonly summary: Table }
  /** A row for each row of the input; with a mask, those to keep. */
  | { readonly table: Table; readonly mask?: Uint8Array }
  /** Each group's own rows, one group after another, and how many each has. */
  | { readonly stacked: Table; readonly sizes: readonly number[] };

type Behaviour<Args> = {
  /** An inert command has none. */
  run?(args: Args, context: Context): Promise<Products>;
  /** Spares `group by` from running it for each group. It may decline, with nothing. */
  runGrouped?(args: Args, context: Context, grouping: Grouping): Promise<GroupedOutput | undefined>;
};

export type Command = Signature & Behaviour<JsonObject>;

type Parameters = Readonly<Record<string, Parameter>>;

type ArgumentOf<Given extends Parameter> = Given extends { choices: readonly (infer Choice)[] }
  ? Choice
  : ArgumentTypes[Given["type"]];

export type ArgumentsOf<Given extends Parameters> = {
  readonly [Name in keyof Given]:
    | ArgumentOf<Given[Name]>
    | (Given[Name] extends { optional: true } ? undefined : never);
};

/** Types a command's arguments from its parameters. */
export function defineCommand<const Given extends Parameters>(
  definition: Omit<Signature, "parameters"> & { parameters: Given } & Behaviour<ArgumentsOf<Given>>,
): Command {
  // Arguments are checked against the parameters before any command runs.
  return definition as Command;
}

export function kindOf(product: Product): ArtifactKind {
  return product.kind === "stored" ? product.artifact.kind : product.kind;
}

export function gives(table: Table): Products {
  return { main: { kind: "table", table } };
}

/** For a command whose main write is `optional`, and which no other command runs. */
export function givesSome(products: Readonly<Record<string, Product>>): Products {
  return products as Products;
}

/** What a command's expressions can see. */
export function scopeOf(table: Table, context: Context, grouping?: Grouping): Scope {
  return { table, grouping, parameters: context.parameters, reserve: context.reserve };
}
