/** Replays the changes of an `edit` cell, and leaves a caveat for each that alters the data. */
import type { Caveat } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { columnFrom } from "../../expr/evaluate.ts";
import { AGGREGATES, WINDOWS } from "../../expr/functions.ts";
import { printChange } from "../../script/change-syntax.ts";
import { type Change, type Place, referencesIn, type RowReference } from "../../script/changes.ts";
import { childrenOf, type Expression } from "../../script/expression.ts";
import { parseExpression } from "../../script/expression-parser.ts";
import type { Assignment } from "../../script/signature.ts";
import { unite } from "../../table/caveats.ts";
import { loadColumn } from "../../table/scan.ts";
import { inMemory, type Table } from "../../table/table.ts";
import { scalarAt } from "../../table/vector.ts";
import { type Context, scopeOf } from "../command.ts";
import { RowFinder } from "./row-finder.ts";
import { Sheet } from "./sheet.ts";
import { SheetColumn } from "./sheet-column.ts";
import { abridged, shown } from "./values.ts";

const INSERTED: Caveat = { code: "inserted", message: "An edit added this row.", scope: "row" };
const LONGEST_QUOTE = 160;

/** Without an input, all that the table holds was typed, so that nothing in it is in doubt. */
export function replay(
  changes: readonly Change[],
  input: Table | undefined,
  context: Context,
): Promise<Table> {
  return new Replay(changes, input, context).run();
}

/** Whether a formula looks at other rows than its own. */
function readsOtherRows(node: Expression): boolean {
  const isAcross = node.type === "call"
    ? AGGREGATES.has(node.name) || WINDOWS.has(node.name)
    : node.type === "name" && /^(?:row_number|tally)$/i.test(node.name);
  return isAcross || childrenOf(node).some(readsOtherRows);
}

class Replay {
  private readonly changes: readonly Change[];
  private readonly context: Context;
  private readonly hasInput: boolean;
  private readonly sheet: Sheet;
  private readonly finder: RowFinder;
  private readonly caveats: Caveat[] = [];
  private deleted = 0;

  constructor(changes: readonly Change[], input: Table | undefined, context: Context) {
    this.changes = changes;
    this.context = context;
    this.hasInput = input !== undefined;
    this.sheet = new Sheet(input ?? { rows: 0, columns: [] });
    this.finder = new RowFinder(this.sheet, changes.flatMap(referencesIn));
  }

  async run(): Promise<Table> {
    const { changes, context, sheet } = this;
    context.reserve(12 * sheet.input.rows);
    for (const [index, change] of changes.entries()) {
      await this.apply(change);
      context.progress(index / changes.length / 2);
    }
    if (sheet.columns.length === 0 && (this.hasInput || sheet.order.size > 0)) {
      throw new ProblemError("This leaves no column.");
    }
    if (this.deleted > 0) {
      const message = `An edit deleted ${counted(this.deleted, "row")}.`;
      this.caveats.push({ code: "deleted", message });
    }
    const table = await sheet.finish(this.hasInput ? [INSERTED] : undefined, context);
    return { ...table, caveats: unite(this.caveats) };
  }

  private async apply(change: Change): Promise<void> {
    const { sheet } = this;
    switch (change.do) {
      case "set": {
        const id = await this.find(change.row, change);
        return id === undefined ? undefined : this.set(id, change.values);
      }
      case "insert row": {
        // A new row is worth more than its place.
        const place = await this.findPlace(change.place, change, "put its row last");
        for (const { name } of this.hasInput ? [] : change.values) {
          if (!sheet.columns.some((column) => column.name === name)) {
            sheet.place(new SheetColumn(name));
          }
        }
        return this.set(sheet.addRow(place ?? { at: "last" }), change.values);
      }
      case "delete row": {
        const id = await this.find(change.row, change);
        if (id !== undefined) {
          sheet.order.remove(id);
          this.deleted += Number(id < sheet.input.rows);
        }
        return;
      }
      case "move row": {
        const id = await this.find(change.row, change);
        const place = id === undefined ? undefined : await this.findPlace(change.place, change);
        if (id !== undefined && place !== undefined && !("of" in place && place.of === id)) {
          sheet.order.remove(id);
          sheet.order.insert(id, place);
        }
        return;
      }
      case "insert column":
        sheet.requireFree(change.column);
        return sheet.place(new SheetColumn(change.column, change.type), change.place);
      case "delete column":
        return sheet.remove(sheet.column(change.column));
      case "move column":
        return sheet.place(sheet.column(change.column), change.place);
      case "rename column": {
        const column = sheet.column(change.column);
        sheet.requireFree(change.into, column);
        column.name = change.into;
      }
    }
  }

  /** A change whose row is not to be found lands on no other, and the table says so. */
  private async find(
    reference: RowReference,
    change: Change,
    outcome = "was not made",
  ): Promise<number | undefined> {
    const finding = await this.finder.find(reference);
    const quoted = () => `\`${abridged(printChange(change), LONGEST_QUOTE)}\``;
    if ("lack" in finding) {
      const message = `The edit ${quoted()} ${outcome}: ${finding.lack}.`;
      this.context.tell({ level: "warning", text: message });
      this.caveats.push({ code: "unapplied", message });
      return undefined;
    }
    if (finding.hasTwin) {
      const text = `The edit ${quoted()} took the first of several rows that are just the same.`;
      this.context.tell({ level: "warning", text });
    }
    return finding.id;
  }

  private async findPlace(
    place: Place<RowReference> = { at: "last" },
    change: Change,
    outcome?: string,
  ): Promise<Place<number> | undefined> {
    if (!("of" in place)) {
      return place;
    }
    const id = await this.find(place.of, change, outcome);
    return id === undefined ? undefined : { at: place.at, of: id };
  }

  /** Each formula sees the values set before it. */
  private async set(id: number, assignments: readonly Assignment[]): Promise<void> {
    const { sheet, context } = this;
    for (const { name, expression } of assignments) {
      const column = sheet.column(name);
      const node = parseExpression(expression);
      const isAcross = readsOtherRows(node);
      context.reserve(isAcross ? 32 * sheet.order.size : 0);
      const table = sheet.view(isAcross ? sheet.order.all() : [{ from: id, to: id + 1 }]);
      const row = isAcross ? sheet.order.positionOf(id) : 0;
      const results = await columnFrom(name, node, scopeOf(table, context), inMemory(context));
      const result = await loadColumn(results, row, row + 1);
      const value = column.admit(scalarAt(result, 0), result.type);
      const old = await column.at(id);
      const [from, to] = [old.value, value].map((scalar) => shown(column.type, scalar));
      const message = `An edit changed ${column.name} from ${from} to ${to}.`;
      // Doubts about the old value go with it. Those about its row stay.
      const caveats = unite(
        id < sheet.input.rows ? [{ code: "edited", message }] : [],
        old.caveats?.filter(({ scope }) => scope === "row"),
        result.caveats?.get(0),
        results.caveats,
      );
      column.patches.set(id, { value, caveats });
    }
  }
}
