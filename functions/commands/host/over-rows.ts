/** `each`, `race`, `stages` and `collect`: a host step whose outputs are collected in a table. */
import type { JsonObject } from "../../chain/canonical.ts";
import { counted } from "../../chain/counted.ts";
import { hashObject } from "../../chain/hash.ts";
import { INPUT, MAIN } from "../../chain/objects.ts";
import { type Problem, ProblemError } from "../../chain/problem.ts";
import { shownOf, shownRole } from "../../chain/shown.ts";
import { readObject } from "../../chain/store.ts";
import { tableFrom } from "../../sandbox/columns.ts";
import { goesOverRows, stagesIn } from "../../script/host-options.ts";
import type { Invocation } from "../../script/signature.ts";
import { takeRows } from "../../table/rows.ts";
import type { Table } from "../../table/table.ts";
import { type Context, givesSome, type Product, type Products } from "../command.ts";
import { ONE_ROW, rowsWanted } from "./condition.ts";
import { outcomeOf, STATUS, type Status, tolerate } from "./outcome.ts";
import { askHost, type RowEnding } from "./requests.ts";
import { checkOf, tasksFor, valuesByRow } from "./row-tasks.ts";

const MOST_ROWS = 10_000;
const MOST_AT_ONCE = 64;
const LONGEST_LOG = 1 << 20;

type Row = {
  readonly status: Status;
  readonly output: string | null;
  readonly error: string | null;
  readonly log: string;
};

/** The endings of the wanted rows, by their place in the table. */
async function runStages(
  step: Invocation,
  values: readonly JsonObject[],
  wanted: number[],
  context: Context,
): Promise<RowEnding[]> {
  const { each, race, on_fail = "stop", check } = step.args;
  const most = Math.min(Number(each ?? (race ? Infinity : 1)), MOST_AT_ONCE);
  const until = race ? "success" : on_fail === "stop" ? "failure" : undefined;
  const tasks = tasksFor(step, values, context);
  const endings: RowEnding[] = values.map(() => ({}));
  for (const size of stagesIn(step.args, wanted.length)) {
    const stage = wanted.splice(0, size);
    const ran = await askHost(context, "hostRows", {
      tasks: stage.map((row) => tasks[row]),
      most,
      until,
    });
    stage.forEach((row, index) => endings[row] = ran[index]);
    if (check !== undefined && !ran.some(({ problem }) => problem)) {
      const checks = stage.flatMap((row) =>
        tasksFor(checkOf(step, hashObject(tasks[row].action)), [values[row]], context)
      );
      const checked = await askHost(context, "hostRows", { tasks: checks, most, until });
      for (const [index, { problem }] of checked.entries()) {
        if (problem !== undefined) {
          const message = `Its check failed. ${problem.message}`;
          endings[stage[index]] = { problem: { ...problem, message } };
        }
      }
    }
    if (stage.some((row) => endings[row].problem)) {
      break;
    }
  }
  return endings;
}

async function rowOf({ result, problem }: RowEnding, { objects }: Context): Promise<Row> {
  if (result === undefined) {
    const status = problem ? "failed" : "skipped";
    return { status, output: null, error: problem?.message ?? null, log: problem?.printed ?? "" };
  }
  const textAt = async (role: string) =>
    result.kinds[role] === "text"
      ? (await readObject(objects, result.outputs[role], "text")).text
      : "";
  const { value } = await readObject(objects, result.outputs[STATUS], "value");
  return {
    status: value === "ok" ? "ok" : "skipped",
    output: (await textAt(MAIN)).replace(/\n+$/, "") || null,
    error: result.kinds[MAIN] === "text" ? null : "What it printed is over 1 MB, or is not text.",
    log: await textAt(shownRole(0)),
  };
}

function placeOf(row: number, values: JsonObject): string {
  const shown = Object.values(values).join(", ").slice(0, 80);
  return `Row ${row + 1}${shown === "" ? "" : ` (${shown})`}`;
}

function firstFailure(
  { args }: Invocation,
  endings: readonly RowEnding[],
  values: readonly JsonObject[],
): Problem | undefined {
  const first = endings.findIndex(({ problem }) => problem);
  const { problem } = endings[first] ?? {};
  if (problem === undefined || !goesOverRows(args)) {
    return problem;
  }
  const failed = endings.filter(({ problem }) => problem).length;
  const done = endings.filter(({ result }) => result).length;
  const message = `Of ${counted(endings.length, "row")}, ${failed} failed and ${done} finished. ` +
    `${placeOf(first, values[first])}: ${problem.message}`;
  return { ...problem, message };
}

/** New columns come last, and those of an earlier step are replaced. */
async function collected(
  { args }: Invocation,
  table: Table,
  rows: readonly Row[],
  context: Context,
): Promise<Table> {
  const parts = goesOverRows(args) ? ["status", "output", "error"] as const : ["output"] as const;
  const { columns: added } = await tableFrom(
    {
      rows: table.rows,
      columns: parts.map((part) => ({
        name: part === "output" ? String(args.collect ?? part) : part,
        type: "text",
        values: Array.from({ length: table.rows }, (_, row) => (rows[row] ?? rows[0])[part]),
      })),
    },
    context,
    () => {},
  );
  const kept = table.columns.filter(({ name }) => !added.some((column) => column.name === name));
  return { ...table, columns: [...kept, ...added] };
}

export async function runOverRows(step: Invocation, context: Context): Promise<Products> {
  const { args } = step;
  const hasTable = context.inputs[INPUT]?.kind === "table";
  if (goesOverRows(args) && !hasTable) {
    throw new ProblemError(
      `This step goes over rows, but the current value is a ${context.inputs[INPUT]?.kind}.`,
      { mend: "A step above may have printed it. Then store the table, and recall it here." },
    );
  }
  const table = hasTable ? await context.table() : ONE_ROW;
  const source = goesOverRows(args) ? table : ONE_ROW;
  if (source.rows > MOST_ROWS) {
    throw new ProblemError(
      `A step goes over ${MOST_ROWS} rows at most, and there are ${source.rows}.`,
      {
        mend: "Filter first, or have one script read input.csv.",
      },
    );
  }
  const values = await valuesByRow(step, source);
  const mask = await rowsWanted(args, source, context);
  const endings = await runStages(
    step,
    values,
    [...mask.keys()].filter((row) => mask[row]),
    context,
  );
  const winner = args.race ? endings.findIndex(({ result }) => result) : -1;
  const failure = winner === -1 ? firstFailure(step, endings, values) : undefined;
  if (failure !== undefined) {
    tolerate(args, failure, context);
  }
  const rows: Row[] = [];
  for (const ending of endings) {
    rows.push(await rowOf(ending, context));
  }
  const status = failure ? "failed" : rows.some((row) => row.status === "ok") ? "ok" : "skipped";
  const log = rows.flatMap(({ log }, row) => log ? [`${placeOf(row, values[row])}:\n${log}`] : []);
  const whole = await collected(step, table, rows, context);
  const { result } = endings[goesOverRows(args) ? winner : 0] ?? {};
  const files = (result ? shownOf(result) : []).filter(({ fileName }) => fileName)
    .map(({ fileName, hash, kind }): [string, Product] => [
      `file:${fileName}`,
      { kind: "stored", artifact: { hash, kind } },
    ]);
  const main = winner === -1 ? whole : await takeRows(whole, Int32Array.of(winner), context);
  return givesSome({
    main: { kind: "table", table: main },
    ...Object.fromEntries(files),
    ...outcomeOf(args, status, log.join("\n").slice(-LONGEST_LOG)),
  });
}
