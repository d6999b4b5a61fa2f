import { INPUT } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Artifact } from "../../chain/states.ts";
import { readObject } from "../../chain/store.ts";
import { tableFrom } from "../../sandbox/columns.ts";
import { runQuery, type SqlParameter } from "../../sandbox/sql/query.ts";
import { nameRole } from "../../script/roles.ts";
import { tablesInSql } from "../../script/sql-names.ts";
import { levelsOf, tokensOf } from "../../script/sql-tokens.ts";
import type { Table } from "../../table/table.ts";
import { type Context, gives, givesSome, type Products } from "../command.ts";
import { inheritedCaveats } from "./inputs.ts";

async function parameterOf(name: string, given: Artifact, context: Context): Promise<SqlParameter> {
  const { hash, kind } = given;
  const { objects } = context;
  if (kind === "value") {
    return readObject(objects, hash, kind);
  }
  if (kind === "text") {
    return { type: "text", value: (await readObject(objects, hash, kind)).text };
  }
  if (kind === "file") {
    context.reserve(2 * (await objects.file(hash)).size);
    return objects.read(hash);
  }
  // An empty list of code's is stored as an empty table.
  if (kind === "table" && (await objects.table(hash)).rows === 0) {
    return { type: "json", value: [] };
  }
  throw new ProblemError(`${name} is a ${kind}, but :${name} stands for a single value.`, {
    mend: kind === "table" ? `Write it without the colon, as in: select * from ${name}` : undefined,
    subject: name,
  });
}

export async function runSql(code: string, context: Context): Promise<Products> {
  const { tokens } = tokensOf(code);
  const inputNamed = (name: string) => context.inputs[name === INPUT ? INPUT : nameRole(name)];
  const tables = new Map<string, Table>();
  for (const name of tablesInSql(tokens)) {
    const { hash, kind } = inputNamed(name);
    if (kind !== "table") {
      throw new ProblemError(`${name} is a ${kind}, but this query reads it as a table.`, {
        mend: `A single value is written :${name}, and a list json_each(:${name}).`,
        subject: name,
      });
    }
    tables.set(name, await context.objects.table(hash));
  }
  const parameters = new Map<string, SqlParameter>();
  for (const { type, text } of levelsOf(tokens).flat()) {
    if (type === "parameter" && !parameters.has(text)) {
      parameters.set(text, await parameterOf(text, inputNamed(text), context));
    }
  }
  const warn = (text: string) => context.tell({ level: "warning", text });
  const query = { code, tables, parameters, seed: context.key, warn, progress: context.progress };
  const { table, read } = await runQuery(query, context.sandbox);
  if (table === undefined) {
    warn("This cell has no query, so the current value stays as it was.");
    return givesSome({});
  }
  const caveats = inheritedCaveats([...read.values()]);
  return gives({ ...await tableFrom(table, context, warn), caveats });
}
