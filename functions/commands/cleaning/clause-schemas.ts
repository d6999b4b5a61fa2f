/** The changes of `edit` and the expectations of `expect`, for actions that come as JSON. */
import { z } from "zod";
import { COLUMN_TYPES } from "../../chain/artifacts.ts";

const value = z.union([z.null(), z.boolean(), z.number(), z.string()]);
const column = z.string();
const type = z.enum(COLUMN_TYPES).optional();
const row = z.strictObject({
  values: z.array(z.strictObject({ column, value })).min(1),
  occurrence: z.int().min(1).optional(),
});

function placeBy(neighbour: z.ZodType): z.ZodType {
  return z.union([
    z.strictObject({ at: z.enum(["first", "last"]) }),
    z.strictObject({ at: z.enum(["before", "after"]), of: neighbour }),
  ]);
}

export function changesSchema(expression: z.ZodType): z.ZodType {
  const values = z.array(z.strictObject({ name: column, expression }));
  const [amongRows, amongColumns] = [placeBy(row), placeBy(column)];
  return z.array(z.discriminatedUnion("do", [
    z.strictObject({ do: z.literal("set"), values: values.min(1), row }),
    z.strictObject({ do: z.literal("insert row"), values, place: amongRows.optional() }),
    z.strictObject({ do: z.literal("delete row"), row }),
    z.strictObject({ do: z.literal("move row"), row, place: amongRows }),
    z.strictObject({
      do: z.literal("insert column"),
      column,
      type,
      place: amongColumns.optional(),
    }),
    z.strictObject({ do: z.literal("delete column"), column }),
    z.strictObject({ do: z.literal("move column"), column, place: amongColumns }),
    z.strictObject({ do: z.literal("rename column"), column, into: column }),
  ])).min(1);
}

export function expectationsSchema(expression: z.ZodType): z.ZodType {
  const count = z.int().min(0).optional();
  return z.array(z.discriminatedUnion("that", [
    z.strictObject({
      that: z.enum(["columns", "only columns"]),
      columns: z.array(z.strictObject({ name: column, type })).min(1),
    }),
    z.strictObject({ that: z.enum(["unique", "complete"]), columns: z.array(column).min(1) }),
    z.strictObject({ that: z.literal("rows"), least: count, most: count }),
    z.strictObject({
      that: z.literal("range"),
      column,
      least: value.optional(),
      most: value.optional(),
    }),
    z.strictObject({ that: z.literal("values"), column, values: z.array(value).min(1) }),
    z.strictObject({ that: z.literal("every"), condition: expression }),
  ])).min(1);
}
