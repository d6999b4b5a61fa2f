/** What an editor lets a table do. Without it, sorting and filtering change only the view. */
import { createContext } from "preact";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Row } from "../objects.ts";

export type ValueEdit = {
  readonly table: Hash;
  /** From 0, in the table as it is stored, however it is being shown. */
  readonly row: number;
  readonly column: string;
  /** The row before the change. */
  readonly values: Row;
  /** As typed. Empty text is a missing value. */
  readonly text: string;
};

export type TableEditing = {
  /** Puts these lines of workflow text below the table's cell. */
  addCells(lines: string[]): void;
  editValue?(edit: ValueEdit): void;
};

export const TableEditingContext = createContext<TableEditing | undefined>(undefined);
