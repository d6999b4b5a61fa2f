/**
 * Turns a syntax tree into a term over a table. Names are resolved and types checked once, here.
 * An aggregate or window function is computed as it is met, in one pass over the columns that it
 * uses, and from then on is looked up like a column.
 */
import type { Caveat, ColumnType } from "../chain/artifacts.ts";
import { ProblemError } from "../chain/problem.ts";
import { suggest } from "../chain/suggest.ts";
import { type Call, type Expression, type Operator } from "../script/expression.ts";
import { CaveatMap } from "../table/caveat-map.ts";
import { gatherCaveats, ofValues, overlay, takeCaveats, unite } from "../table/caveats.ts";
import { groundsIn, groundsOfAggregate } from "../table/grounds.ts";
import { type Grouping, oneGroup } from "../table/grouping.ts";
import { batchesOf } from "../table/scan.ts";
import { bytesOf, type Column, findColumn, isBlank, type Table } from "../table/table.ts";
import { concat, type Scalar, scalarAt, slice, take, type Vector } from "../table/vector.ts";
import { arithmetic } from "./arithmetic.ts";
import { comparison, containment, sameness } from "./comparison.ts";
import {
  type ColumnFunction,
  fitsUsage,
  type Options,
  type Rows,
  type Survey,
  type Usage,
} from "./definition.ts";
import { AGGREGATES, ROW_FUNCTIONS, WINDOWS } from "./functions.ts";
import { choice, connect, inPairs, missingness, negation } from "./logic.ts";
import { refuseLoneValue, refuseQuotedColumn, unknownCall, unknownName } from "./mistakes.ts";
import { fixedTerm, mapped, numeric, type Operand, type Term } from "./term.ts";

export type Scope = {
  readonly table: Table;
  readonly parameters: ReadonlyMap<string, { readonly type: ColumnType; readonly value: Scalar }>;
  readonly grouping?: Grouping;
  /** In a summary, `table` has a row for each group, and aggregates read this scope instead. */
  readonly summarised?: Scope;
  reserve(bytes: number): void;
};

/** Bare words that stand for a call, unless a column or parameter has their name. */
const BARE_CALLS = new Map([["row_number", "row_number"], ["tally", "count"]]);

const NO_COLUMNS = { start: 0, rows: 1, vectors: [] };

export class Compiler {
  /** The caveats on the columns that were read, which what is made from them inherits. */
  caveats?: readonly Caveat[];
  private readonly scope: Scope;
  private readonly columns: Column[] = [];

  constructor(scope: Scope) {
    this.scope = scope;
  }

  /** `fallback` is the value of a row for which no condition of `a ~ x, b ~ y` holds. */
  async compile(node: Expression, fallback?: Expression): Promise<Operand> {
    return { ...await this.termOf(node, fallback), source: node };
  }

  /** The values of a term that this compiler made, a batch at a time. */
  async *evaluate(term: Term): AsyncGenerator<{ start: number; rows: number; vector: Vector }> {
    for await (const batch of batchesOf(this.columns, this.scope.table.rows)) {
      yield { start: batch.start, rows: batch.rows, vector: term.evaluate(batch) };
    }
  }

  private async termOf(node: Expression, fallback?: Expression): Promise<Term> {
    switch (node.type) {
      case "number":
        return fixedTerm(node.integer ? "integer" : "number", node.value);
      case "text":
        return fixedTerm("text", node.value);
      case "boolean":
        return fixedTerm("boolean", Number(node.value));
      case "missing":
        return fixedTerm("text", null);
      case "name":
        return this.named(node.name);
      case "not":
        return negation(await this.compile(node.operand));
      case "negate": {
        const term = numeric(await this.compile(node.operand), "-");
        const type = term.type === "integer" ? "integer" : "number";
        return folded(mapped(type, [term], (value) => -value), [term]);
      }
      case "binary": {
        const [left, right] = await this.compileAll([node.left, node.right]);
        refuseQuotedColumn([left, right], this.scope);
        return folded(binary(node.operator, left, right), [left, right]);
      }
      case "among": {
        const [value, ...list] = await this.compileAll([node.value, ...node.list]);
        const tests = list.map((item) => binary("==", value, item));
        return inPairs(
          [fixedTerm("boolean", 0), ...tests],
          (one, other) => connect("or", one, other),
        );
      }
      case "cases": {
        const whens = await this.compileAll(node.cases.map(({ when }) => when));
        const thens = await this.compileAll(node.cases.map(({ then }) => then));
        const otherwise = await this.compile(node.otherwise ?? fallback ?? { type: "missing" });
        return choice(whens.map((when, index) => ({ when, then: thens[index] })), otherwise);
      }
      case "call":
        return this.called(node);
    }
  }

  private async compileAll(nodes: readonly Expression[]): Promise<Operand[]> {
    const operands: Operand[] = [];
    for (const node of nodes) {
      operands.push(await this.compile(node));
    }
    return operands;
  }

  /** A column's exact name wins, then a parameter, then a column in another case. */
  private named(name: string): Term | Promise<Term> {
    const { table, parameters } = this.scope;
    const parameter = parameters.get(name);
    if (parameter !== undefined && !table.columns.some((column) => column.name === name)) {
      return fixedTerm(parameter.type, parameter.value);
    }
    const column = findColumn(table, name);
    if (column === undefined) {
      const call = BARE_CALLS.get(name.toLowerCase());
      if (call === undefined) {
        throw unknownName(name, this.scope);
      }
      return this.called({ type: "call", name: call, args: [], options: [] });
    }
    this.caveats = unite(this.caveats, column.caveats);
    const hasCaveats = column.chunks.some((chunk) => !chunk.entry || chunk.entry.caveats);
    if (column.type === "text" && isBlank(column) && !hasCaveats) {
      return fixedTerm("text", null);
    }
    if (!this.columns.includes(column)) {
      this.columns.push(column);
    }
    const index = this.columns.indexOf(column);
    return { type: column.type, evaluate: (batch) => batch.vectors[index] };
  }

  private async called(call: Call): Promise<Term> {
    const fitting = <Found extends Usage>(functions: ReadonlyMap<string, Found>) => {
      const found = functions.get(call.name);
      return found && fitsUsage(found, call.args.length) ? found : undefined;
    };
    const rowFunction = fitting(ROW_FUNCTIONS);
    if (rowFunction !== undefined) {
      const args = await this.compileAll(call.args);
      refuseQuotedColumn(args, this.scope);
      const options = await this.optionsOf(call, rowFunction);
      return folded(await rowFunction.build(args, options, this.survey()), args);
    }
    const aggregate = fitting(AGGREGATES);
    const across = aggregate ?? fitting(WINDOWS);
    if (across === undefined) {
      throw unknownCall(call);
    }
    const { summarised } = this.scope;
    const inner = new Compiler(aggregate && summarised ? summarised : this.scope);
    const { vector, grouping } = await inner.compute(call, across, aggregate !== undefined);
    this.caveats = unite(this.caveats, inner.caveats);
    const isPerGroup = aggregate !== undefined && summarised === undefined;
    return {
      type: vector.type,
      evaluate: ({ start, rows }) =>
        isPerGroup
          ? take(vector, grouping.ids.subarray(start, start + rows))
          : slice(vector, start, start + rows),
    };
  }

  private survey(): Survey {
    const evaluate = (term: Term) => this.evaluate(term);
    return {
      async *vectorsOf(term) {
        for await (const { vector } of evaluate(term)) {
          yield vector;
        }
      },
      doubt: (caveat) => void (this.caveats = unite(this.caveats, [caveat])),
    };
  }

  private async compute(
    call: Call,
    across: ColumnFunction,
    isAggregate: boolean,
  ): Promise<{ vector: Vector; grouping: Grouping }> {
    const { table, reserve } = this.scope;
    const grouping = this.scope.grouping ?? oneGroup(table.rows);
    const doubts = new CaveatMap();
    const evaluate = (term: Term) => this.evaluate(term);
    const rows: Rows = {
      grouping,
      async *partsOf(term) {
        for await (const { start, rows, vector } of evaluate(term)) {
          const ids = grouping.ids.subarray(start, start + rows);
          gatherCaveats(doubts, vector.caveats, ids);
          yield { vector, ids };
        }
      },
      whole: async (term) => {
        reserve(24 * table.rows + this.columns.reduce((sum, used) => sum + bytesOf(used), 0));
        const parts = await Array.fromAsync(rows.partsOf(term));
        return concat(term.type, parts.map((part) => part.vector));
      },
    };
    const args = await this.compileAll(call.args);
    refuseQuotedColumn(args, this.scope);
    const vector = await across.compute(args, rows, await this.optionsOf(call, across));
    if (!isAggregate) {
      // A doubtful key decided which rows this one was worked out among.
      const { values, columns } = await groundsIn(grouping.keys.columns);
      const placed = values.size > 0 ? takeCaveats(values, grouping.ids) : undefined;
      this.caveats = unite(this.caveats, columns);
      return {
        vector: { ...vector, caveats: ofValues(overlay(vector.caveats, placed)) },
        grouping,
      };
    }
    const counted = args.length === 0 ? table : undefined;
    const { values, columns } = await groundsOfAggregate(doubts, grouping, counted);
    this.caveats = unite(this.caveats, columns);
    return { vector: values.size > 0 ? { ...vector, caveats: values } : vector, grouping };
  }

  private async optionsOf(call: Call, { options: known = [] }: Usage): Promise<Options> {
    const options: Record<string, Operand> = {};
    for (const { name, value } of call.options) {
      if (!known.includes(name)) {
        throw new ProblemError(`${call.name} has no option "${name}".`, {
          mend: suggest(name, known, "options") ?? "To compare, write ==.",
          subject: name,
        });
      }
      options[name] = await this.compile(value);
    }
    return options;
  }
}

function binary(operator: Operator, left: Operand, right: Operand): Term {
  // Taken at its word, `x == null` would be missing in every row.
  if (right.source.type === "missing" && (operator === "==" || operator === "!=")) {
    return binary(operator === "==" ? "is" : "is_not", left, right);
  }
  switch (operator) {
    case "and":
    case "or":
      refuseLoneValue(operator, [left, right]);
      return connect(operator, left, right);
    case "is":
      return right.source.type === "missing" ? missingness(left) : sameness(left, right);
    case "is_not":
      return negation(binary("is", left, right));
    case "contains":
      return containment(left, right, true);
    case "contains_not":
      return negation(containment(left, right, true));
    case "in":
      return containment(right, left, false);
    case "==":
    case "!=":
    case "<":
    case "<=":
    case ">":
    case ">=":
      return comparison(operator, left, right);
    default:
      return arithmetic(operator, left, right);
  }
}

/** Works out at once what is the same in every row, unless that would lose a caveat. */
function folded(term: Term, operands: readonly Term[]): Term {
  if (operands.some((operand) => operand.fixed === undefined)) {
    return term;
  }
  const vector = term.evaluate(NO_COLUMNS);
  return vector.caveats ? term : fixedTerm(term.type, scalarAt(vector, 0));
}
