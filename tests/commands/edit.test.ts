import assert from "node:assert/strict";
import * as fc from "fast-check";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { argumentsSchema } from "../../functions/commands/schemas.ts";
import { addChange, rowReference, setValue } from "../../functions/script/edit-text.ts";
import { printInvocation } from "../../functions/script/invocation.ts";
import { cellOf, holds } from "../support/drafts.ts";
import { assertFails, assertTable, run, sharedSite } from "../support/scripts.ts";

const STOCK = "id,name,price\n1,pear,10\n2,fig,20\n3,plum,30\n";

Deno.test("edit sets values and formulas, and each carries a caveat", async () => {
  const outcome = await assertTable(
    `parameter rise = 2
edit
  set price = 12.5, name = upper(name) where id = 1
  set price = price * rise where name = "fig"
  set price = sum(price), name = null where id = 3 and price = 30`,
    STOCK,
    { id: [1, 2, 3], name: ["PEAR", "fig", null], price: [12.5, 40, 82.5] },
  );
  assert.deepEqual(await outcome.types(), { id: "integer", name: "text", price: "number" });
  assert.deepEqual((await outcome.caveats()).sort(), [
    "name 1 edited",
    "name 3 edited",
    "price 1 edited",
    "price 2 edited",
    // The sum rests on the two edits above it.
    ...Array(3).fill("price 3 edited"),
  ]);
});

Deno.test("edit inserts, deletes, moves and renames rows and columns", async () => {
  const outcome = await assertTable(
    `edit
  insert row id = 4, name = "kiwi" after id = 1
  insert row first
  delete row where id = 2
  move row where id = 3 before id = 4
  insert column "best before" date after id
  set \`best before\` = 2024-03-25 where id = 4
  rename column name into fruit
  set fruit = "lime" where id = null
  move column price first
  delete column id`,
    STOCK,
    {
      "price": [null, 10, 30, null],
      "best before": [null, null, null, "2024-03-25"],
      "fruit": ["lime", "pear", "plum", "kiwi"],
    },
  );
  assert.deepEqual((await outcome.caveats()).slice(0, 2), ["price 1 inserted", "price 4 inserted"]);
  assert.deepEqual((await outcome.artifact()).caveats, [
    { code: "deleted", message: "An edit deleted 1 row." },
  ]);
});

Deno.test("a typed table is the very table that a file with its values gives", async () => {
  const typed = await run(`edit new
  insert row size = "S", price = 2, since = 2024-01-31, mixed = 1
  insert row size = "L", price = 4.5, sold = true, mixed = "two"`);
  const loaded = await run("", "size,price,since,mixed,sold\nS,2,2024-01-31,1,\nL,4.5,,two,true\n");
  assert.equal(typed.output, loaded.output);
  assert.deepEqual(await (await run("edit new")).rows(), []);
});

Deno.test("an edit stays with its row when the input is sorted or gains rows", async () => {
  const edit = 'edit\n  set price = 99 where id = 2, name = "fig", price = 20\nselect id price';
  await assertTable(`sortdown id\n${edit}`, `${STOCK}4,fig,20\n`, {
    id: [4, 3, 2, 1],
    price: [20, 30, 99, 10],
  });
});

Deno.test("an edit whose row is gone, or is one of several, says so and lands nowhere", async () => {
  const lacks = {
    "id = 9": "no row has these values",
    'id = "x"': "no row has these values",
    'name = "fig"': "several rows have these values",
    "id = 1 occurrence 2": "these values are in only 1 row",
  };
  for (const [row, lack] of Object.entries(lacks)) {
    const outcome = await run(`edit set price = 0 where ${row}`, `${STOCK}4,fig,40\n`);
    assert.deepEqual((await outcome.rows()).map(({ price }) => price), [10, 20, 30, 40]);
    const message = `The edit \`set price = 0 where ${row}\` was not made: ${lack}.`;
    assert.deepEqual(outcome.messages, [message]);
    assert.deepEqual((await outcome.artifact()).caveats, [{ code: "unapplied", message }]);
  }
  const kept = await run("edit insert row id = 5 before id = 9", STOCK);
  assert.equal((await kept.rows())[3].id, 5);
  assert.match(kept.messages[0], /put its row last: no row has these values/);
});

Deno.test("a change that cannot be made fails with its cause", async () => {
  const failures = {
    'set price = "cheap" where id = 1': /"cheap" is not a whole number, as price is/,
    "set prise = 1 where id = 1": /no column "prise". Did you mean "price"/,
    "delete row where code = 1": /no column "code"/,
    "insert column name": /There is a column "name" already/,
    "rename column id into price": /There is a column "price" already/,
    "delete column id delete column name delete column price": /leaves no column/,
  };
  for (const [change, cause] of Object.entries(failures)) {
    await assertFails(`edit ${change}`, STOCK, cause);
  }
  assert.throws(() => cellOf("edit\n  set a = 1"), /Expected "where"/);
  assert.throws(() => cellOf("edit\n  remove row a = 1"), /Expected a change/);
  assert.throws(() => cellOf("edit\n  set a = 1 where b = fig"), /Expected a value/);
});

Deno.test("a value that is set loses the doubts about the one it replaces", async () => {
  const gaps = "id,x\n1,\n2,4\n3,\n";
  const outcome = await run(
    "impute x\nedit set x = 7 where id = 1 set x = x + 1 where id = 3",
    gaps,
  );
  assert.deepEqual((await outcome.caveats()).sort(), ["x 1 edited", "x 3 edited", "x 3 imputed"]);
});

Deno.test("edits reach rows in any chunk, and other columns are shared", async () => {
  const lines = Array.from({ length: 70_000 }, (_, id) => `${id},n${id % 9}`);
  const csv = `id,name\n${lines.join("\n")}`;
  const [plain, set] = [await run("", csv), await run('edit set name = "x" where id = 69000', csv)];
  assert.deepEqual(await set.caveats(), ["name 69001 edited"]);
  assert.deepEqual((await set.artifact()).columns[0], (await plain.artifact()).columns[0]);
  await assertTable(
    "edit delete row id = 3 move row id = 69999 before id = 65536\nfilter 65535-65537",
    csv,
    { id: [65535, 69999, 65536], name: ["n6", "n6", "n7"] },
  );
});

const names = fc.oneof(
  fc.constantFrom("a", "where", "first", "and", "occurrence", "set", "null", "row", "in", "date"),
  fc.string({ unit: fc.constantFrom(..."a \"'`\\\n#=,-[]é😀") }),
);
const values = fc.oneof(
  names,
  fc.constantFrom(null, true, false, 1e21, -1e-7),
  fc.integer(),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
);
const record = (fields, optional = []) =>
  fc.record(fields, {
    requiredKeys: Object.keys(fields).filter((name) => !optional.includes(name)),
    noNullPrototype: true,
  });
const references = record({
  values: fc.array(record({ column: names, value: values }), { minLength: 1, maxLength: 3 }),
  occurrence: fc.integer({ min: 1, max: 9 }),
}, ["occurrence"]);
const places = (of) =>
  fc.oneof(
    record({ at: fc.constantFrom("first", "last") }),
    record({ at: fc.constantFrom("before", "after"), of }),
  );
const assignments = (minLength) =>
  fc.array(
    record({
      name: names,
      expression: fc.constantFrom("-1", '"a # b"', "where", "a > 1 ~ 2, else 3", "a ~ first"),
    }),
    { minLength, maxLength: 3 },
  );
const change = (verb, fields, optional) => record({ do: fc.constant(verb), ...fields }, optional);
const changes = fc.oneof(
  change("set", { values: assignments(1), row: references }),
  change("insert row", { values: assignments(0), place: places(references) }, ["place"]),
  change("delete row", { row: references }),
  change("move row", { row: references, place: places(references) }),
  change("insert column", { column: names, type: fc.constant("date"), place: places(names) }, [
    "type",
    "place",
  ]),
  change("delete column", { column: names }),
  change("move column", { column: names, place: places(names) }),
  change("rename column", { column: names, into: names }),
);

Deno.test("any changes print as text that parses back to them", () => {
  const schema = argumentsSchema(SIGNATURES.find(({ name }) => name === "edit"));
  holds(
    fc.property(fc.array(changes, { minLength: 1, maxLength: 4 }), (list) => {
      const text = printInvocation({ command: "edit", args: { changes: list } }, SIGNATURES);
      const { args } = cellOf(text);
      assert.deepEqual(JSON.parse(JSON.stringify(args.changes)), list, text);
      schema.parse(args);
    }),
    500,
  );
});

const COLUMNS = [{ name: "id", type: "integer" }, { name: "a b", type: "text" }];

Deno.test("typing into a grid adds a line, and keeps the rest as it was typed", () => {
  const row = { values: [7, "x"] };
  const typed = (name, text, key) => setValue(COLUMNS, row, name, text, key);
  assert.equal(
    addChange(undefined, typed("id", " 1,5 ")),
    'edit\n  set id = 1.5 where id = 7, `a b` = "x"',
  );
  assert.equal(
    addChange("EDIT # why\r\n   delete  row id=1 # gone", typed("a b", "=id*2", ["id"])),
    "EDIT # why\r\n   delete  row id=1 # gone\r\n  set `a b` = id * 2 where id = 7",
  );
  assert.equal(
    addChange('edit\n  set `a b` = "old" where id = 7 # why', typed("a b", "'=1", ["id"])),
    'edit\n  set `a b` = "=1" where id = 7 # why',
  );
  assert.equal(
    addChange('edit new\n  insert row id = 7, `a b` = "x"', typed("a b", "")),
    "edit new\n  insert row id = 7, `a b` = null",
  );
  assert.throws(() => typed("id", "seven"), /"seven" is not a number, which id holds/);
  assert.throws(() => addChange("sort a", typed("id", "1")), /not an edit cell/);
});

Deno.test("what is done in the grid is what the cell then gives, even among twins", async () => {
  const { owner } = await sharedSite();
  const start = [[1, "a"], [1, "a"], [2, null], [1, "a"], [null, "007"], [2, null]];
  const csv = `n,t\n${start.map((row) => row.join(",")).join("\n")}\n`;
  const workflow = await owner.workflow('load "t.csv"', { "t.csv": csv });
  const steps = fc.tuple(
    fc.constantFrom("n", "n", "t", "t", "insert", "delete", "move"),
    fc.nat(),
    fc.nat(),
  );
  const property = fc.asyncProperty(
    fc.array(steps, { minLength: 5, maxLength: 5 }),
    async (all) => {
      const model = structuredClone(start);
      let text;
      const look = async () => {
        await workflow.save(`load "t.csv"\n${text ?? ""}`);
        const { output, messages } = (await workflow.run()).cells.at(-1);
        const page = await owner.json("GET", `/tables/${output}/page?identify=true`);
        assert.deepEqual(page.rows.map((row) => row.values), model, text);
        assert.deepEqual(text ? messages : [], [], text);
        return page;
      };
      for (const [what, one, other] of all) {
        const { columns, rows } = await look();
        const [at, to] = [one % model.length, other % model.length];
        const [row, neighbour] = [at, to].map((index) => rowReference(columns, rows[index]));
        const place = { at: "before", of: neighbour };
        if (what === "insert") {
          text = addChange(text, { do: "insert row", values: [], place });
          model.splice(to, 0, [null, null]);
        } else if (what === "delete") {
          text = addChange(text, { do: "delete row", row });
          model.splice(at, 1);
        } else if (what === "move") {
          text = addChange(text, { do: "move row", row, place });
          model.splice(to - Number(at < to), 0, ...model.splice(at, 1));
        } else {
          const value = (what === "n" ? [1, 2, null] : ["a", "5", null])[other % 3];
          text = addChange(text, setValue(columns, rows[at], what, String(value ?? "")));
          model[at][Number(what === "t")] = value;
        }
      }
      await look();
    },
  );
  await holds(property, 15);
});
