/** A command as plain data: all that is needed to parse, print, complete and explain it. */
import type { ArtifactKind, ColumnType } from "../chain/artifacts.ts";
import type { Json, JsonObject } from "../chain/canonical.ts";
import type { Change } from "./changes.ts";
import type { Expectation } from "./expectations.ts";

/** A column by name, or by position from 1. */
export type ColumnReference = string | number;

export type Span = { readonly from: number; readonly to: number };

export type SelectionItem =
  | { readonly column: ColumnReference; readonly into?: string; readonly exclude?: true }
  | { readonly span: Span; readonly exclude?: true };

export type Rename = { readonly column: ColumnReference; readonly into: string };

/** `expression` is in its canonical text. */
export type Assignment = { readonly name: string; readonly expression: string };

export const MATCH_OPERATORS = ["is", "is_not", "contains", "contains_not"] as const;

/** A value as it was typed. Without quotes it is `bare`, and may be a number or a name. */
export type Literal = { readonly text: string; readonly bare?: true };

/** A word form of `filter`. */
export type Match = {
  readonly column: string;
  readonly operator: typeof MATCH_OPERATORS[number];
  readonly values: readonly Literal[];
};

export type KeyPair = { readonly left: string; readonly right: string };

/** Without `column`, the type is for every column. */
export type TypeChoice = { readonly column?: string; readonly type: ColumnType };

/** A command inside another. Its `version` is added when the action is made. */
export type Invocation = {
  readonly command: string;
  readonly args: JsonObject;
  readonly version?: number;
};

/** A command with `((lists of values))` in its text, and what it stands for with each choice. */
export type Variants = {
  readonly text: string;
  readonly runs: readonly { readonly values: readonly string[]; readonly invocation: Invocation }[];
};

/** The types of parameters, and the argument that each one takes. */
export type ArgumentTypes = {
  /** A stored name, which the cell reads. */
  name: string;
  names: readonly string[];
  /** A name that the cell gives. */
  newName: string;
  /** A file of the workflow, which the cell reads. */
  file: string;
  /** Further files, each in quotes. */
  files: readonly string[];
  column: string;
  columns: readonly string[];
  selection: readonly SelectionItem[];
  renames: readonly Rename[];
  keyPairs: readonly KeyPair[];
  columnTypes: readonly TypeChoice[];
  text: string;
  /** Text that needs no quotes even if it has spaces: it ends at the next option. */
  phrase: string;
  /** A phrase that keeps its quotes and line breaks, and may have templates in it. */
  passage: string;
  /** A text of the library, named by its tag. */
  tag: string;
  literal: Literal;
  /** Texts with commas between them. They need no quotes even if they have spaces. */
  labels: readonly Literal[];
  /** Text as it stands: prose, or the body of a fence. */
  verbatim: string;
  integer: number;
  number: number;
  boolean: boolean;
  choice: string;
  span: Span;
  match: Match;
  condition: string;
  assignments: readonly Assignment[];
  changes: readonly Change[];
  expectations: readonly Expectation[];
  command: Invocation;
  variants: Variants;
  /** The commands of a template, a procedure or a called workflow. The parser fills them in. */
  steps: readonly Invocation[];
};

export type ParameterType = keyof ArgumentTypes;

export type Parameter = {
  readonly type: ParameterType;
  readonly help: string;
  readonly optional?: true;
  readonly default?: Json;
  /** Other spellings of an option. */
  readonly aliases?: readonly string[];
  /** It has a place in a form, but may be written `name=value` too. */
  readonly alsoOption?: true;
  readonly choices?: readonly string[];
  /** Other spellings of its choices, each with the choice that it means. */
  readonly synonyms?: Readonly<Record<string, string>>;
  /** The value of an option that is written without `=`. */
  readonly alone?: Json;
  /** What a text must match, in any case. If it does not, the next form is tried. */
  readonly pattern?: string;
  /** The least value of an integer or number. */
  readonly least?: number;
};

export type Signature = {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Raised by any change to what the command outputs. */
  readonly version: number;
  readonly parameters: Readonly<Record<string, Parameter>>;
  /**
   * What may follow the verb; the first form that fits is taken. `{name}` is a parameter, `[…]`
   * may be left out, and anything else is typed as it stands. A parameter that is in no form is an
   * option, written `name=value` anywhere. With no forms, the command has no verb.
   */
  readonly forms: readonly string[];
  /**
   * What the app calls the forms that it offers, in the order of offering. Without it, they are
   * named after their words and parameters.
   */
  readonly formTitles?: { readonly [form: string]: string };
  /** The tags of the fences that hold its `code` parameter. */
  readonly fences?: readonly string[];
  /** Whether it reads the current value. Its parameters' types say which names and files it reads. */
  readonly takesInput: boolean | "optional";
  /** It also reads what stands beside the current value, and beside each name that it reads. */
  readonly takesAsides?: true;
  /** The kind of its main output. Without one, it is inert. */
  readonly gives?: ArtifactKind;
  /** Where that goes: to the current value, to its `newName` parameter, or only to the reader. */
  readonly writes: "current" | "name" | "nothing";
  /** The role of an output that it puts beside the current value: a text, or groups. */
  readonly aside?: string;
  /** It hides the name that it reads from the cells below. */
  readonly hides?: true;
  /** Its result cannot be repeated if such a parameter matches this pattern, and so is pinned. */
  readonly pinned?: { readonly parameter: string | readonly string[]; readonly pattern: string };
  /** It takes much time or money, so it waits to be asked for where cheap cells run on an edit. */
  readonly costly?: true;
  /** It changes something outside the workflow. It runs only when asked, and in every such run. */
  readonly effect?: true;
  /** The folder that it is in, which the registry adds. */
  readonly family?: string;
  readonly help: {
    readonly summary: string;
    readonly details?: string;
    /** A whole workflow, which may load files of `vega-datasets`. */
    readonly example: string;
    /** What the example needs that a new site lacks. */
    readonly needs?: string;
  };
};

export type Signatures = readonly Signature[];

export function signatureNamed(signatures: Signatures, name: string): Signature | undefined {
  return signatures.find((signature) => signature.name === name);
}

/** Whether a parameter is written `name=value`. */
export function isOption(signature: Signature, name: string): boolean {
  return Object.hasOwn(signature.parameters, name) && signature.forms.length > 0 &&
    !signature.forms.some((form) => form.includes(`{${name}}`));
}

/** An argument under the type that its parameter declares, which parsing or validation ensured. */
export function argumentAs<Type extends ParameterType>(
  _type: Type,
  value: Json,
): ArgumentTypes[Type] {
  return value as ArgumentTypes[Type];
}
