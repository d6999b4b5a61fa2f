import type { JSX } from "preact";
import type { Json } from "../../../functions/chain/canonical.ts";
import type { Parameter } from "../../../functions/script/signature.ts";
import type { Column, Scope } from "../scope.ts";

/** What a form's controls may offer. */
export type Offer = Scope & {
  readonly command: string;
  readonly columns: readonly Column[];
  /** The columns of the stored table that the form names. */
  readonly otherColumns: readonly Column[];
};

export type ControlProps<Value> = {
  readonly label: string;
  readonly parameter: Parameter;
  readonly isRequired: boolean;
  readonly offer: Offer;
  readonly value: Value | undefined;
  onChange(value: Json | undefined): void;
};

export type Control<Value> = (props: ControlProps<Value>) => JSX.Element;

export const namesOf = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);
