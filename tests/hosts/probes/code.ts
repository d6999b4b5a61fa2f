/** Whatever in the engines might differ between hosts: mathematics, dates, text and randomness. */
import { js, sql, ts, TYPED } from "../../support/code.ts";

export default {
  "sql": {
    files: { "t.csv": TYPED },
    script: 'parameter least = 2\nload "t.csv"\n' + sql`
with recursive n(i) as (select 1 union all select i + 1 from n where i < 500)
select input.*, sin(i) s, exp(i / 50.0) e, ln(i) l, pow(i, 1.7) p, random() r, i > :least as big,
  datetime(moment, 'localtime', '+' || i || ' days') d, printf('%.17g', 1.0 / i) || word t,
  avg(real * i) over (order by i, whole rows 3 preceding) a
from n, input order by i, whole`,
  },
  "javascript": {
    files: { "t.csv": TYPED },
    script: 'load "t.csv"\n' + ts`
export const mix = (x: number): number[] => [Math.sin(x), Math.exp(x / 50), Math.log(x), x ** 1.7];
export const depth = (n: number): number => n === 0 ? 0 : 1 + depth(n - 1);` + js`
print(new Date(2024, 6, 1).toString(), Date.parse("July 4 2024 1:05 PM"), (1234.5).toLocaleString());
export const words = input.map(({ word }) => word?.toUpperCase()).sort((a, b) => a?.localeCompare(b));
Array.from({ length: 500 }, (_, i) => ({ ...input[i % 3], ...mix(i), r: Math.random(), n: depth(i) }))`,
  },
};
