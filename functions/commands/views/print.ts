import type { TextArtifact } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { INPUT, MAIN } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import { readObject } from "../../chain/store.ts";
import { suggest } from "../../chain/suggest.ts";
import { textRowsOf, type Texts } from "../../table/row-texts.ts";
import { type Column, columnNamed, type Table } from "../../table/table.ts";
import { type Context, defineCommand, type Products } from "../command.ts";
import { highlighted, type Link, linksIn } from "./highlights.ts";
import { tellDoubts } from "./doubts.ts";
import { textFrom } from "./long-text.ts";
import { escaped, escapedLine } from "./markdown.ts";
import { filledIn, namesInTemplate, templateColumn } from "./print-template.ts";

const PARAGRAPHS = { format: "markdown", between: "\n\n" } as const;
const DEEPEST_HEADING = 6;

function just(text: string, format: TextArtifact["format"]): Products {
  return { main: { kind: "text", v: 1, format, text } };
}

function lineOf(names: readonly string[], texts: Texts): string {
  return names.map((name, at) => `${name}:${texts[at] === null ? "" : ` ${texts[at]}`}`).join(", ");
}

async function* plainLines(table: Table): AsyncGenerator<string> {
  const names = table.columns.map(({ name }) => name);
  for await (const rows of textRowsOf(table)) {
    yield* rows.map((texts) => lineOf(names, texts));
  }
}

type Highlights = {
  readonly links: Map<string, Link[]>;
  readonly id: Column;
  readonly text: Column;
};

/** A heading is printed when it changes, and so are all those below it. */
async function* underHeadings(table: Table, depth: number, highlights?: Highlights) {
  const flat = table.columns.slice(depth);
  const names = flat.map(({ name }) => escaped(name));
  const idAt = highlights ? table.columns.indexOf(highlights.id) : -1;
  let above: Texts = [];
  for await (const rows of textRowsOf(table)) {
    for (const texts of rows) {
      const changed = texts.findIndex((text, at) => text !== above[at]);
      for (let level = changed; level !== -1 && level < depth; level++) {
        const marks = "#".repeat(Math.min(level + 1, DEEPEST_HEADING));
        yield `${marks} ${escapedLine(texts[level] ?? "(missing)")}`;
      }
      above = texts;
      const links = highlights?.links.get(texts[idAt] ?? "") ?? [];
      const values = texts.slice(depth).map((text, at) =>
        text && (flat[at] === highlights?.text ? highlighted(text, links) : escaped(text))
      );
      if (flat.length > 0) {
        yield lineOf(names, values);
      }
      if (links.length > 0) {
        yield links.map(({ summary }) => `- ${escapedLine(summary)}`).join("\n");
      }
    }
  }
}

async function printTemplate(template: string, repeats: boolean, context: Context) {
  const names = namesInTemplate(template);
  if (names.length === 0 || context.inputs[INPUT]?.kind !== "table") {
    return just(template, "markdown");
  }
  const table = await context.table();
  const unknown = names.find((name) => !templateColumn(table, name));
  if (unknown !== undefined) {
    const mend = suggest(unknown, table.columns.map(({ name }) => name), "columns") ?? "";
    const text = `There is no column "${unknown}", so the template is printed as it is. ${mend}`;
    context.tell({ level: "warning", text: text.trim() });
    return just(template, "markdown");
  }
  await tellDoubts(
    { ...table, columns: names.flatMap((name) => templateColumn(table, name) ?? []) },
    context,
  );
  return textFrom(filledIn(template, table, repeats), PARAGRAPHS, context);
}

async function printTable(depth: number, stored: string | undefined, context: Context) {
  const table = await context.table();
  if (depth > table.columns.length) {
    const message = `The table has ${counted(table.columns.length, "column")}, too few for ` +
      `${counted(depth, "heading")}.`;
    throw new ProblemError(message, { subject: "headings" });
  }
  await tellDoubts(table, context);
  if (depth === 0 && stored === undefined) {
    return textFrom(plainLines(table), { format: "plain", between: "\n" }, context);
  }
  const highlights = stored === undefined ? undefined : {
    id: columnNamed(table, "statement_id"),
    text: columnNamed(table, "text"),
    links: await linksIn(await context.stored(stored), stored),
  };
  return textFrom(underHeadings(table, depth, highlights), PARAGRAPHS, context);
}

export const print = defineCommand({
  name: "print",
  version: 1,
  parameters: {
    words: { type: "phrase", optional: true, help: "Printed as they are, in place of the table." },
    headings: {
      type: "integer",
      least: 0,
      optional: true,
      help: "So many of the first columns become headings, printed when they change.",
    },
    highlights: {
      type: "name",
      optional: true,
      alone: "links",
      help: "A stored table of links; `highlights` alone means `links`. Its spans from " +
        "`quote_start` up to `quote_end`, counted from 0, are put in bold in the `text` of the " +
        "row with the same `statement_id`.",
    },
    template: {
      type: "text",
      optional: true,
      help: "Markdown with `{column}` in it, filled in for each row: in quotes, or `[name]`.",
    },
    repeat: {
      type: "boolean",
      default: false,
      help: "Prints a template's first lines even where they read as in the row above.",
    },
  },
  forms: ["[{words}]"],
  takesInput: "optional",
  gives: "text",
  writes: "nothing",
  aside: MAIN,
  help: {
    summary: "Shows the table as text, a row a line, and passes it on unchanged.",
    details: "The text stays beside the table, also through `store` and `recall`, for a command " +
      "that takes text, such as `append`. Values stay text in Markdown. A text is cut short at " +
      "10 MB.",
    example: 'load "penguins.json"\ngroup by Island Species :: summarise birds=len\n' +
      "print headings=1",
  },
  async run({ words, headings, highlights, template, repeat }, context) {
    const ways = [words, template, headings ?? highlights].filter((way) => way !== undefined);
    if (ways.length > 1) {
      throw new ProblemError("print takes words, a template, or headings and highlights.", {
        mend: "Keep one of them.",
      });
    }
    if (words !== undefined) {
      return just(words, "plain");
    }
    if (template !== undefined) {
      return printTemplate(template, repeat, context);
    }
    const input = context.inputs[INPUT];
    switch (input?.kind) {
      case undefined:
        throw new ProblemError("Nothing above gives print a value to show.", {
          mend: "Load a table first, or give it some words.",
        });
      case "text":
        return { main: { kind: "stored", artifact: input } };
      case "value": {
        const { value } = await readObject(context.objects, input.hash, "value");
        return just(typeof value === "string" ? value : JSON.stringify(value), "plain");
      }
      default:
        return printTable(headings ?? 0, highlights, context);
    }
  },
});
