/** A host step over a table, as one action for each row. */
import type { JsonObject } from "../../chain/canonical.ts";
import { INPUT } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import { plainTable } from "../../sandbox/columns.ts";
import { variablesOf } from "../../script/host-wiring.ts";
import type { Invocation } from "../../script/signature.ts";
import type { Table } from "../../table/table.ts";
import type { Context } from "../command.ts";
import type { RowsRequest } from "./requests.ts";

/** They say how the rows are run, and not what one does: changing them runs no row again. */
const OF_THE_WHOLE = ["each", "race", "stages", "check", "collect", "when", "on_fail", "tags"];

/** Through these, a value would choose what code runs. */
const RESERVED = /^(?:PATH|HOME|IFS|ENV|CDPATH|PS4|SHELLOPTS|(?:BASH|LD_|DYLD_|CAIRN_|_cairn).*)$/;

/** For each row, the values that the step mentions. Only these are in the row's key. */
export async function valuesByRow(step: Invocation, table: Table): Promise<JsonObject[]> {
  const mentioned = [...new Set(variablesOf(step))].flatMap((name) => {
    const column = table.columns.find((one) => one.name === name) ??
      table.columns.find((one) => one.name.replace(/\W/g, "_") === name);
    if (column !== undefined && RESERVED.test(name)) {
      throw new ProblemError(
        `The column "${column.name}" cannot stand in for the shell's $${name}.`,
        {
          mend: "Rename it.",
          subject: name,
        },
      );
    }
    return column === undefined ? [] : [{ ...column, name }];
  });
  const { columns } = await plainTable({ rows: table.rows, columns: mentioned });
  return Array.from(
    { length: table.rows },
    (_, row) =>
      Object.fromEntries(columns.map(({ name, values }) => [name, String(values[row] ?? "")])),
  );
}

export function sharedByRows(args: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(args).filter(([name]) => !OF_THE_WHOLE.includes(name)));
}

export function tasksFor(
  { command, args }: Invocation,
  rows: readonly JsonObject[],
  context: Context,
): RowsRequest["tasks"] {
  const own = sharedByRows(args);
  const given = Object.entries(context.inputs).filter(([role]) => role !== INPUT);
  const inputs = Object.fromEntries(given.map(([role, { hash }]) => [role, hash]));
  const kinds = Object.fromEntries(given.map(([role, { kind }]) => [role, kind]));
  const { version } = context.command(command);
  const seen = new Map<string, number>();
  return rows.map((row) => {
    // Equal rows each have their turn.
    const occurrence = (seen.get(JSON.stringify(row)) ?? 0) + 1;
    seen.set(JSON.stringify(row), occurrence);
    const args = { ...own, row, occurrence };
    return { action: { kind: "action", v: 1, command, version, args, inputs }, kinds };
  });
}

/** A stage's `check=` as a `verify` in the same place. It runs again when the step itself does. */
export function checkOf({ args }: Invocation, stepHash: string): Invocation {
  const { on, as, secrets, env, inputs, timeout, retry, backoff, runId, name } = args;
  const shared = { on, as, secrets, env, inputs, timeout, retry, backoff, runId };
  const own = { command: args.check, name: name ? `${name} check` : "check", above: [stepHash] };
  return { command: "verify", args: { ...shared, ...own } };
}
