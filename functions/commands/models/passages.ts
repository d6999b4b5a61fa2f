import { ProblemError } from "../../chain/problem.ts";
import { readObject } from "../../chain/store.ts";
import { nameIn } from "../../script/passage-syntax.ts";
import { nameRole } from "../../script/roles.ts";
import { toText } from "../../table/convert.ts";
import { loadColumn } from "../../table/scan.ts";
import { type Column, findColumn } from "../../table/table.ts";
import { textAt } from "../../table/vector.ts";
import type { Context } from "../command.ts";
import { textOffered } from "../views/offered-text.ts";

/** A column's values as they print. A blank one counts as missing. */
export async function textsOf(column: Column): Promise<(string | null)[]> {
  const vector = toText(await loadColumn(column));
  return Array.from(vector.codes, (_, row) => {
    const text = textAt(vector, row);
    return text?.trim() ? text : null;
  });
}

export async function textOfValue(hash: string, { objects }: Context): Promise<string> {
  const { value } = await readObject(objects, hash, "value");
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** The passage, or the parameter, text or column of texts that it names. */
export async function passageMeant(passage: string, context: Context): Promise<string> {
  const name = nameIn(passage);
  const input = name === undefined ? undefined : context.inputs[nameRole(name)];
  if (name === undefined || input === undefined) {
    return passage;
  }
  const offered = await textOffered(context, name);
  if (offered !== undefined || input.kind === "value") {
    return offered?.text ?? textOfValue(input.hash, context);
  }
  const table = await context.stored(name);
  const column = table.columns.length === 1
    ? table.columns[0]
    : findColumn(table, "prompt") ?? findColumn(table, "text");
  if (column === undefined) {
    throw new ProblemError(`${name} is a stored table without a column "prompt" or "text".`, {
      mend: "Select one column of it, or print it, before it is stored.",
      subject: name,
    });
  }
  return (await textsOf(column)).filter((text) => text !== null).join("\n");
}
