/** Values as text: the same in every output, and on every host. */
import type { ColumnType } from "../chain/artifacts.ts";
import { civilOf, dayOf, HOUR, MINUTE, SECOND, timeOfDay } from "./calendar.ts";
import { scalarAt, type Vector } from "./vector.ts";

const pad = (value: number, width = 2) => String(Math.floor(value)).padStart(width, "0");

function dateText(days: number): string {
  const { year, month, day } = civilOf(days);
  return `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
}

function datetimeText(moment: number): string {
  const time = timeOfDay(moment);
  const clock = `${pad(time / HOUR)}:${pad(time % HOUR / MINUTE)}:${pad(time % MINUTE / SECOND)}`;
  const digits = pad(time % SECOND, 6).replace(/(?:000)+$/, "");
  return `${dateText(dayOf(moment))}T${clock}${digits === "" ? "" : `.${digits}`}Z`;
}

export function textOf(type: ColumnType, value: number | string): string {
  if (typeof value === "string") {
    return value;
  }
  switch (type) {
    case "boolean":
      return value === 1 ? "true" : "false";
    case "date":
      return dateText(value);
    case "datetime":
      return datetimeText(value);
    default:
      return String(value);
  }
}

/** A value as programs are given it: missing is null, and dates are ISO 8601 text. */
export function plainAt(vector: Vector, row: number): null | boolean | number | string {
  const value = scalarAt(vector, row);
  if (value === null || vector.type === "integer" || vector.type === "number") {
    return value;
  }
  return vector.type === "boolean" ? value === 1 : textOf(vector.type, value);
}
