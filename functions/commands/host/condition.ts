import type { JsonObject } from "../../chain/canonical.ts";
import { rowsWhere } from "../../expr/evaluate.ts";
import { parseExpression } from "../../script/expression-parser.ts";
import { nameRole } from "../../script/roles.ts";
import type { Table } from "../../table/table.ts";
import type { Context } from "../command.ts";
import { textOfInput } from "./step-request.ts";

/** For a step that does not go over rows. */
export const ONE_ROW: Table = { rows: 1, columns: [] };

/** 1 for each row where `when=` holds. It also sees stored texts, such as what a step printed. */
export async function rowsWanted(
  { when }: JsonObject,
  table: Table,
  context: Context,
): Promise<Uint8Array> {
  if (when === undefined) {
    return new Uint8Array(table.rows).fill(1);
  }
  const parameters = new Map(context.parameters);
  for (const [role, { kind }] of Object.entries(context.inputs)) {
    if (kind === "text" && role.startsWith(nameRole(""))) {
      const value = await textOfInput(role, context) ?? null;
      parameters.set(role.slice(nameRole("").length), { type: "text", value });
    }
  }
  const scope = { table, parameters, reserve: context.reserve };
  return (await rowsWhere(parseExpression(String(when)), scope)).mask;
}
