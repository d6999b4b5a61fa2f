/** Finds the row that a change refers to, in a sheet as the changes above it left it. */
import { counted } from "../../chain/counted.ts";
import type { RowReference } from "../../script/changes.ts";
import { searchRows } from "../../table/search.ts";
import type { Column } from "../../table/table.ts";
import { type Scalar, vectorOf } from "../../table/vector.ts";
import type { Sheet } from "./sheet.ts";
import type { SheetColumn } from "./sheet-column.ts";
import { scalarOf } from "./values.ts";

export type Finding =
  /** `hasTwin`: another row is the same in every column, and the reference does not say which. */
  | { readonly id: number; readonly hasTwin?: boolean }
  | { readonly lack: string };

type Condition = { readonly column: SheetColumn; readonly value: Scalar | undefined };

export class RowFinder {
  private readonly sheet: Sheet;
  private readonly references: readonly RowReference[];
  /** The input's rows that have the values of a reference, by the columns that it names. */
  private readonly searches = new Map<string, Map<RowReference, readonly number[]>>();

  /** Knowing all the references, it looks for those that name the same columns in one pass. */
  constructor(sheet: Sheet, references: readonly RowReference[]) {
    this.sheet = sheet;
    this.references = references;
  }

  async find(reference: RowReference): Promise<Finding> {
    const { sheet } = this;
    const conditions = reference.values.map(({ column: name, value }): Condition => {
      const column = sheet.column(name);
      return { column, value: scalarOf(value, column.type) };
    });
    const candidates = await this.candidates(reference, conditions);
    const { occurrence } = reference;
    const matches: number[] = [];
    for (const id of sheet.order.among(candidates)) {
      if (await holds(conditions, id, sheet) && matches.push(id) === (occurrence ?? 2)) {
        break;
      }
    }
    if (matches.length < (occurrence ?? 1)) {
      const lack = matches.length === 0
        ? "no row has these values"
        : `these values are in only ${counted(matches.length, "row")}`;
      return { lack };
    }
    if (occurrence !== undefined || matches.length === 1) {
      return { id: matches[matches.length - 1] };
    }
    const named = new Set(conditions.map(({ column }) => column));
    return sheet.columns.every((column) => named.has(column))
      ? { id: matches[0], hasTwin: true }
      : { lack: "several rows have these values" };
  }

  /** In ascending order: the rows that fit in the input, and those that a change may have made fit. */
  private async candidates(
    reference: RowReference,
    conditions: readonly Condition[],
  ): Promise<readonly number[]> {
    const inInput = await this.inInput(reference, conditions.map(({ column }) => column.base));
    const changed = new Set<number>();
    for (const { column, value } of conditions) {
      column.patches.forEach((patch, id) => {
        if (patch.value === value && fitsPatches(conditions, id)) {
          changed.add(id);
        }
      });
    }
    if (conditions.every(({ value }) => value === null)) {
      this.sheet.addedIds().forEach((id) => changed.add(id));
    }
    return changed.size === 0
      ? inInput
      : [...new Set([...inInput, ...changed])].sort((one, other) => one - other);
  }

  private async inInput(
    reference: RowReference,
    bases: readonly (Column | undefined)[],
  ): Promise<readonly number[]> {
    const { input } = this.sheet;
    const names = namesIn(reference);
    const key = names + bases.map((base) => base && input.columns.indexOf(base));
    let found = this.searches.get(key);
    if (found === undefined) {
      const alike = this.references.filter((other) =>
        namesIn(other) === names && other.values.every(({ value }, index) => {
          const base = bases[index];
          return base ? scalarOf(value, base.type) !== undefined : value === null;
        })
      );
      const sought = bases.flatMap((base, index) => {
        const values = alike.map(({ values }) => base && scalarOf(values[index].value, base.type));
        return base ? [vectorOf(base.type, values.map((value) => value ?? null))] : [];
      });
      const columns = bases.filter((base) => base !== undefined);
      const rows = await searchRows(columns, input.rows, sought, alike.length);
      found = new Map(alike.map((other, index) => [other, rows[index]]));
      this.searches.set(key, found);
    }
    return found.get(reference) ?? [];
  }
}

function namesIn({ values }: RowReference): string {
  return JSON.stringify(values.map(({ column }) => column));
}

function fitsPatches(conditions: readonly Condition[], id: number): boolean {
  return conditions.every(({ column, value }) =>
    !column.patches.has(id) || column.patches.get(id)?.value === value
  );
}

/** A candidate from the input that no change touched is known to fit. */
async function holds(conditions: readonly Condition[], id: number, sheet: Sheet): Promise<boolean> {
  if (id < sheet.input.rows && conditions.every(({ column }) => !column.patches.has(id))) {
    return true;
  }
  for (const { column, value } of conditions) {
    if ((await column.at(id)).value !== value) {
      return false;
    }
  }
  return true;
}
