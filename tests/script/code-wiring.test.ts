import assert from "node:assert/strict";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { wiringOfCode } from "../../functions/script/code-wiring.ts";
import { printInvocation } from "../../functions/script/invocation.ts";
import { parseCell } from "../../functions/script/parse.ts";
import { pythonAssignments } from "../../functions/script/python-assignments.ts";

/** `[code, reads, writes]`, where `=` is the current value. */
function assertWiring(language, cases) {
  const named = (list) => list.map(({ name = "=" }) => name).sort().join(" ");
  for (const [code, reads, writes] of cases) {
    const wiring = wiringOfCode(language, code);
    assert.deepEqual([named(wiring.reads), named(wiring.writes)], [reads, writes], code);
  }
}

Deno.test("SQL reads the tables and parameters that it names, and no column or alias", () => {
  assertWiring("sql", [
    ["select a, b from INPUT where c > :least", "= least", "="],
    [
      'select * from one x, "two words" as y left join [three] on x.a = four',
      "one three two words",
      "=",
    ],
    [
      "with recursive c(n) as (select 1 from a), d as materialized (from c) select * from d",
      "a",
      "=",
    ],
    [
      "select (select 1 from a), x is distinct from y from (b join (select * from c))",
      "a b c",
      "=",
    ],
    ["select 'from a', ':b' -- from c\n/* join d */ from json_each(:e) where x in f", "e f", "="],
    ["create temp table t as select * from main.a; select * from t order by x, y", "a", "="],
    ["update a set x = 1, y = 2; delete from b; insert into c values (1)", "a b c", "="],
    ["select sum(x) over w from a window w as (order by b, c)", "a", "="],
  ]);
});

Deno.test("JavaScript reads its free names, and writes what it exports", () => {
  assertWiring("js", [
    ["input.map((row) => row.a + rate)", "= rate", "="],
    ["const a = 1; export const { b, c: d = e } = f, [g] = a;", "e f", "b d g"],
    ["export function f(x, y = z) { return { w, key: x, [k]: f(y) } }", "k w z", "f"],
    ["const a = 1; export { a as b }; export class C extends D { m(p) { p.q } }", "D", "C b"],
    ["for (const i of list) {} try {} catch (e) { e } `${i} j` // k", "i list", "="],
    ["function f(rate) {}\nrate", "rate", "="],
    ['files.write("out.csv", files.text("in.csv"))', "files in.csv", "= out.csv"],
  ]);
  assertWiring("ts", [
    ["export type T = U; export interface I {} export const a: T = b as V;", "b", "a"],
    ["declare const rate: number; export enum E { A }\nE.A * rate", "rate", "= E"],
  ]);
});

Deno.test("Python reads what it may use before binding it, and writes its top-level names", () => {
  assertWiring("python", [
    ["a = 1\n_b = a + c\na.d", "c", "= a"],
    ["a = [[(b := x) for x in y] for y in c]", "c", "a b"],
    ["class C:\n  def m(self):\n    global n\n    n += 1", "n", "C n"],
    ["def f():\n  n = 0\n  def g():\n    nonlocal n\n    n += 1", "", "f"],
    ["a = a + 1\nb += 1", "a b", "a b"],
    ["if c:\n  a = 1\na", "a c", "= a"],
    ["for i, (j, *k) in input:\n  t = i + j", "=", "i j k t"],
    ["[x for x in x if y]\n{k: v for k, v in d}\nf(z for z in w)", "d f w x y", "="],
    ["def f(a, b=c, *d):\n  e = a + g\n  return e, f(key=b)", "c g", "f"],
    ["def f():\n  global n\n  n += 1", "n", "f n"],
    ["class A(B):\n  x = 1\n  def m(self): return y", "B y", "A"],
    ["import a.b, c.d as e\nfrom f.g import (h as i, j)", "", "a e i j"],
    ["with a as b:\n  c = b\nf'{c} {d:{e}} g' # h", "a d e", "= b c"],
    ["x: T = 1\nd[k] = (n := 2)\nf = lambda p, q=r: p + s", "T d k r s", "f n x"],
    ["match p:\n  case [a, *b]: a", "p", "a b"],
    ["del a", "a", "a"],
  ]);
});

Deno.test("code that the grammar cannot follow is kept as it is, and gets every word", () => {
  const code = "a = = b # c";
  const { reads, code: kept } = wiringOfCode("python", code);
  assert.deepEqual([kept, reads.map(({ name }) => name).sort()], [code, ["a", "b", "c"]]);
  assert.ok(wiringOfCode("js", `${"(".repeat(20_000)}a`).reads.some(({ name }) => name === "a"));
  assert.equal(wiringOfCode("sql", `select ${"(".repeat(20_000)}:a`).reads[0].name, "a");
});

Deno.test("comments and blank lines are not in a key, unless they are within quotes", () => {
  for (
    const [language, typed, bare] of [
      [
        "sql",
        "-- a\nselect 1,  -- b\n\n'-- c  \n\n' /* d */\n/* e\nf */",
        "select 1,\n'-- c  \n\n'",
      ],
      [
        "js",
        "// a\nf(`  \n\n// b`, /[/*]/); /* c */\n\n/**\n * d\n */\ng()",
        "f(`  \n\n// b`, /[/*]/);\ng()",
      ],
      [
        "python",
        '# a\nif x:  # b\n\n  f"{y:#x}"\n"""\n\n# c  \n"""',
        'if x:\n  f"{y:#x}"\n"""\n\n# c  \n"""',
      ],
    ]
  ) {
    assert.equal(wiringOfCode(language, typed).code, bare);
    assert.equal(wiringOfCode(language, bare).code, bare);
  }
});

Deno.test("a fence takes options, and prints as it parses", () => {
  const text = '````python environment=science\n"""\n```\n"""\n````';
  const cell = parseCell(text, SIGNATURES);
  assert.equal(cell.args.environment, "science");
  assert.equal(printInvocation(cell, SIGNATURES), text);
  assert.throws(() => parseCell("```python enviroment=a\n1\n```", SIGNATURES), /no option/);
  assert.throws(() => parseCell("```sql select 1\n```", SIGNATURES), /end of the line/);
});

Deno.test("the verb python takes an assignment a line, and brackets may span lines", () => {
  assert.deepEqual(pythonAssignments("a = f(b,\n  c=1) # why\n  `d e` = a == '#' +"), [
    { name: "a", expression: "f(b,\n  c=1)" },
    { name: "d e", expression: "a == '#'" },
  ]);
});
