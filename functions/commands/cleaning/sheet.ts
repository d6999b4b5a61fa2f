/** A table while it is edited. It holds what was changed, and reads the input only where it must. */
import type { Caveat } from "../../chain/artifacts.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Place } from "../../script/changes.ts";
import {
  type Column,
  columnNamed,
  MOST_COLUMNS,
  type Table,
  type Workspace,
} from "../../table/table.ts";
import { concat } from "../../table/vector.ts";
import { writeColumn } from "../../table/writer.ts";
import { RowOrder, type Stretch } from "./row-order.ts";
import { SheetColumn } from "./sheet-column.ts";

export class Sheet {
  readonly input: Table;
  readonly order: RowOrder;
  readonly columns: SheetColumn[];
  private nextId: number;

  constructor(input: Table) {
    this.input = input;
    this.order = new RowOrder(input.rows);
    this.columns = input.columns.map((base) => new SheetColumn(base.name, base.type, base));
    this.nextId = input.rows;
  }

  column(name: string): SheetColumn {
    const exact = this.columns.find((column) => column.name === name);
    if (exact !== undefined) {
      return exact;
    }
    const table = this.view([]);
    return this.columns[table.columns.indexOf(columnNamed(table, name))];
  }

  /** Fails if a column other than `own` has this name. */
  requireFree(name: string, own?: SheetColumn): void {
    if (this.columns.some((column) => column.name === name && column !== own)) {
      throw new ProblemError(`There is a column "${name}" already.`, { subject: name });
    }
  }

  /** Puts a column, new or not, in a place. */
  place(column: SheetColumn, place: Place<string> = { at: "last" }): void {
    const neighbour = "of" in place ? this.column(place.of) : undefined;
    if (neighbour === column) {
      return;
    }
    this.remove(column);
    if (this.columns.length >= MOST_COLUMNS) {
      throw new ProblemError(`A table has at most ${MOST_COLUMNS} columns.`);
    }
    const index = neighbour
      ? this.columns.indexOf(neighbour) + Number(place.at === "after")
      : place.at === "first"
      ? 0
      : this.columns.length;
    this.columns.splice(index, 0, column);
  }

  remove(column: SheetColumn): void {
    if (this.columns.includes(column)) {
      this.columns.splice(this.columns.indexOf(column), 1);
    }
  }

  /** Returns the new row's id. */
  addRow(place: Place<number>): number {
    this.order.insert(this.nextId, place);
    return this.nextId++;
  }

  addedIds(): number[] {
    const first = this.input.rows;
    return Array.from({ length: this.nextId - first }, (_, index) => first + index);
  }

  /** These rows as they now are, for a formula. A column is put together only if it is read. */
  view(stretches: readonly Stretch[]): Table {
    const rows = stretches.reduce((sum, { from, to }) => sum + to - from, 0);
    const columns = this.columns.map((column): Column => {
      const { name, type, caveats } = column;
      const load = async () =>
        concat(type, await Array.fromAsync(column.vectors(stretches, this.input.rows)));
      return { name, type, caveats, chunks: [{ rows, missing: 0, load }] };
    });
    return { rows, columns };
  }

  /** Columns that no change reached are shared with the input. */
  async finish(added: readonly Caveat[] | undefined, workspace: Workspace): Promise<Table> {
    const isPlain = this.order.isPlain(this.input.rows);
    const columns: Column[] = [];
    for (const column of this.columns) {
      const { base, name, patches } = column;
      const vectors = column.vectors(this.order.all(), this.input.rows, added);
      columns.push(
        base && isPlain && patches.size === 0 && base.type === column.type
          ? { ...base, name }
          : await writeColumn(column, vectors, workspace),
      );
      workspace.progress(0.5 + columns.length / this.columns.length / 2);
    }
    return { rows: this.order.size, columns };
  }
}
