/** What `prompt` sends: a column's texts, one text, or the instructions alone. */
import { INPUT } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import {
  bytesOf,
  type Column,
  columnNamed,
  findColumn,
  type Table,
  tableInMemory,
} from "../../table/table.ts";
import { textVector } from "../../table/vector.ts";
import type { Context } from "../command.ts";
import { textOffered } from "../views/offered-text.ts";
import { passageMeant, textOfValue, textsOf } from "./passages.ts";

export type PromptInput = {
  readonly table: Table;
  /** The columns whose values are sent. */
  readonly sent: readonly Column[];
  /** For each row: its text, if there is a column of them, and its passes; none if it is blank. */
  readonly rows: readonly { readonly text?: string; readonly passes: readonly string[] }[];
};

const NOTHING: Table = { rows: 1, columns: [] };

function passesIn(instructions: string | null): string[] {
  return (instructions ?? "").split(/={4,}/).map((pass) => pass.trim()).filter((pass) => pass);
}

/** Under `group by`, the text that stands beside the whole table is not the group's. */
async function isOneGroup(context: Context): Promise<boolean> {
  const { hash, kind } = context.inputs[INPUT];
  return kind === "table" &&
    (await context.table()).rows !== (await context.objects.table(hash)).rows;
}

async function tableFor(isColumnNamed: boolean, context: Context): Promise<Table> {
  const input = context.inputs[INPUT];
  if (isColumnNamed && input === undefined) {
    throw new ProblemError("Nothing above gives prompt a table to take the column from.");
  }
  if (input === undefined) {
    return NOTHING;
  }
  const offered = isColumnNamed || await isOneGroup(context)
    ? undefined
    : await textOffered(context);
  const text = input.kind === "value" ? await textOfValue(input.hash, context) : offered?.text;
  return text === undefined ? context.table() : tableInMemory([["text", textVector([text])]]);
}

export async function promptInput(
  { instructions, column }: { instructions?: string; column?: string },
  context: Context,
): Promise<PromptInput> {
  const table = await tableFor(column !== undefined, context);
  const prompts = instructions === undefined ? findColumn(table, "prompt") : undefined;
  const common = instructions && passesIn(await passageMeant(instructions, context));
  if (prompts === undefined && !common?.length) {
    throw new ProblemError("prompt has no instructions.", {
      mend: 'Write them after the verb, or give the table a column "prompt".',
    });
  }
  const isAlone = table === NOTHING || (prompts && !column && !findColumn(table, "text"));
  const source = isAlone ? undefined : columnNamed(table, column ?? "text");
  const sent = [source ?? [], prompts ?? []].flat();
  context.reserve(3 * sent.reduce((sum, one) => sum + bytesOf(one), 0) + 500 * table.rows);
  const texts = source && await textsOf(source);
  const own = prompts && await textsOf(prompts);
  const rows = Array.from({ length: table.rows }, (_, row) => ({
    text: texts?.[row] ?? undefined,
    passes: texts?.[row] === null ? [] : common || passesIn(own?.[row] ?? null),
  }));
  return { table, sent, rows };
}
