/** Every function of the expression language, by sort. A name may be of two: `min(a)`, `min(a, b)`. */
import { baseline } from "./baseline.ts";
import { CORRELATIONS } from "./correlation.ts";
import { DATE_FUNCTIONS } from "./date-functions.ts";
import type { ColumnFunction, RowFunction } from "./definition.ts";
import { MATH_FUNCTIONS } from "./math-functions.ts";
import { NUMERIC_AGGREGATES } from "./numeric-aggregates.ts";
import { TEXT_FUNCTIONS } from "./text-functions.ts";
import { VALUE_AGGREGATES } from "./value-aggregates.ts";
import { VALUE_FUNCTIONS } from "./value-functions.ts";
import { WINDOW_FUNCTIONS } from "./window-functions.ts";

export const ROW_FUNCTIONS: ReadonlyMap<string, RowFunction> = new Map(
  Object.entries({ ...MATH_FUNCTIONS, ...TEXT_FUNCTIONS, ...DATE_FUNCTIONS, ...VALUE_FUNCTIONS }),
);

export const AGGREGATES: ReadonlyMap<string, ColumnFunction> = new Map(
  Object.entries({ ...NUMERIC_AGGREGATES, ...CORRELATIONS, ...VALUE_AGGREGATES, baseline }),
);

export const WINDOWS: ReadonlyMap<string, ColumnFunction> = new Map(
  Object.entries(WINDOW_FUNCTIONS),
);
