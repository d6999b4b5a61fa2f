import type { ColumnType } from "../../chain/artifacts.ts";
import { tableInMemory } from "../../table/table.ts";
import { vectorOf } from "../../table/vector.ts";
import { defineCommand, gives } from "../command.ts";
import type { RegisterRow } from "./requests.ts";

/** The column that `delete N=` reads names from. */
export const KEY_COLUMN = "Key";

const COLUMNS: readonly (readonly [keyof RegisterRow, ColumnType])[] = [
  ["name", "text"],
  ["version", "integer"],
  ["time", "datetime"],
  ["maker", "text"],
  ["source", "text"],
  ["change", "text"],
  ["kind", "text"],
  ["rows", "integer"],
  ["columns", "integer"],
  ["bytes", "integer"],
  ["owner", "text"],
  ["role", "text"],
];

export const listUploads = defineCommand({
  name: "list uploads",
  version: 1,
  parameters: {
    versions: { type: "boolean", default: false, help: "A row for every version, not the newest." },
    cache: {
      type: "boolean",
      optional: true,
      help: "Changes nothing: no cache is in the library.",
    },
  },
  forms: [""],
  takesInput: false,
  gives: "table",
  writes: "current",
  pinned: { parameter: "versions", pattern: "" },
  help: {
    summary: "Lists your datasets and those shared with you, last changed first.",
    details: "The name is in the column `Key`. The list stays as it was until you refresh the " +
      "cell, and everybody who can read the workflow can read it.",
    example: "list uploads versions=true\nselect Key version time maker source",
  },
  async run({ versions }, context) {
    const rows = await context.ask("register", { versions });
    return gives(tableInMemory(COLUMNS.map(([field, type]) => [
      field === "name" ? KEY_COLUMN : field,
      vectorOf(type, rows.map((row) => row[field])),
    ])));
  },
});
