import { MAIN } from "../../chain/objects.ts";
import { pageOf } from "../../formats/page.ts";
import { writeJson } from "../../formats/write-json.ts";
import type { Table } from "../../table/table.ts";
import { defineCommand } from "../command.ts";
import { tellDoubts } from "./doubts.ts";
import { textFrom } from "./long-text.ts";

async function* linesOf(table: Table): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const bytes of writeJson(table, pageOf(table))) {
    const lines = (rest + decoder.decode(bytes, { stream: true })).split("\n");
    rest = lines.pop() ?? "";
    yield* lines;
  }
}

export const jsonify = defineCommand({
  name: "jsonify",
  version: 1,
  parameters: {},
  forms: [""],
  takesInput: true,
  gives: "text",
  writes: "nothing",
  aside: MAIN,
  help: {
    summary: "Prints the table as JSON, a row a line, and passes it on as `print` does.",
    example: 'load "penguins.json"\nfilter 1-2\njsonify',
  },
  async run(_, context) {
    const table = await context.table();
    await tellDoubts(table, context);
    return textFrom(linesOf(table), { format: "plain", between: "\n" }, context);
  },
});
