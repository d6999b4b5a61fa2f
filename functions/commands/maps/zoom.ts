import { toText } from "../../table/convert.ts";
import { vectorsOf } from "../../table/scan.ts";
import type { Column } from "../../table/table.ts";
import { writeColumn } from "../../table/writer.ts";
import { defineCommand, gives } from "../command.ts";
import { SOME_LINKS } from "./examples.ts";
import { endsOf, withColumnsSet } from "./link-table.ts";
import { recounted } from "./recalculate.ts";

function zoomed(label: string, level: number): string {
  const parts = label.split(";");
  return parts.length > level ? parts.slice(0, level).join(";").trimEnd() || label : label;
}

async function* zoomedVectors(column: Column, level: number) {
  for await (const vector of vectorsOf(column)) {
    const texts = toText(vector);
    yield { ...texts, dictionary: texts.dictionary.map((label) => zoomed(label, level)) };
  }
}

export const zoom = defineCommand({
  name: "zoom",
  version: 1,
  parameters: {
    level: { type: "integer", least: 1, default: 1, help: "How many parts of a label to keep." },
  },
  forms: ["[{level}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Shortens labels such as `Yield; maize; early` to their first parts.",
    details: "Bundles and counts that the table has are made again.",
    example: `${SOME_LINKS}zoom 1`,
  },
  async run({ level }, context) {
    const table = await context.table();
    const ends = [];
    for (const end of endsOf(table)) {
      ends.push(await writeColumn({ ...end, type: "text" }, zoomedVectors(end, level), context));
    }
    return gives(await recounted(withColumnsSet(table, ends), context));
  },
});
