/** What JavaScript or Python made, as a command's products. */
import { Buffer } from "node:buffer";
import type { GuestLanguage, ValueArtifact } from "../../chain/artifacts.ts";
import { MAIN } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import { type ImageType, shownRole } from "../../chain/shown.ts";
import { type PlainColumn, type PlainTable, tableFrom, vectorFrom } from "../../sandbox/columns.ts";
import type { Made, Outcome } from "../../sandbox/exchange.ts";
import { fileRole, nameRole } from "../../script/roles.ts";
import type { Table } from "../../table/table.ts";
import { plainAt } from "../../table/value-text.ts";
import { type Context, givesSome, type Product, type Products } from "../command.ts";
import { inheritedCaveats, type Inputs } from "./inputs.ts";

const IMAGE_STARTS: readonly (readonly [ImageType, RegExp])[] = [
  ["image/png", /^\x89PNG/],
  ["image/jpeg", /^\xff\xd8\xff/],
  ["image/gif", /^GIF8/],
  ["image/webp", /^RIFF.{4}WEBP/s],
  ["image/svg+xml", /<svg[\s>]/],
];

function imageTypeOf(bytes: Uint8Array): ImageType {
  const start = String.fromCharCode(...bytes.subarray(0, 2000));
  const found = IMAGE_STARTS.find(([, pattern]) => pattern.test(start));
  if (found === undefined) {
    throw new ProblemError("show.image takes a PNG, JPEG, GIF, WebP or SVG, and this is none.", {
      subject: "image",
    });
  }
  return found[0];
}

function valueOf(made: Extract<Made, { kind: "value" }>, language: GuestLanguage): ValueArtifact {
  const native = made.native === undefined ? undefined : { language, source: made.native };
  const { value } = made;
  if (typeof value === "object") {
    return { kind: "value", v: 1, type: "json", value, native };
  }
  const vector = vectorFrom({ name: "", type: made.type ?? "text", values: [value] }, () => {});
  return { kind: "value", v: 1, type: vector.type, value: plainAt(vector, 0), native };
}

const isIndex = ({ name }: { name: string }) => /^(?:0|[1-9]\d{0,9})$/.test(name);

/**
 * A JavaScript object puts keys such as "2024" first, whatever order they were given in. Each goes
 * back behind the column that it followed in the input, and a new one goes last.
 */
function inInputOrder(columns: readonly PlainColumn[], known: readonly string[]): PlainColumn[] {
  const ordered = columns.filter((column) => !isIndex(column));
  const indexes = new Map(columns.filter(isIndex).map((column) => [column.name, column]));
  let place = 0;
  for (const name of indexes.size > 0 ? new Set(known) : []) {
    const column = indexes.get(name);
    if (column === undefined) {
      place = ordered.findIndex((other) => other.name === name) + 1 || place;
    } else {
      ordered.splice(place++, 0, column);
      indexes.delete(name);
    }
  }
  return [...ordered, ...indexes.values()];
}

export async function productsOf(
  outcome: Outcome,
  language: GuestLanguage,
  inputs: Inputs,
  context: Context,
): Promise<Products> {
  const warn = (text: string) => context.tell({ level: "warning", text });
  const caveats = inheritedCaveats(inputs.tables);
  const known = inputs.tables.flatMap(({ columns }) => columns);

  /** JavaScript has one type for 2 and 2.0, and one for text and dates: the inputs' names decide. */
  function typed(column: PlainColumn): PlainColumn {
    const like = column.type ? undefined : known.find(({ name }) => name === column.name)?.type;
    const isOpen = like !== "boolean" || column.values.every((value) => value === null);
    return like !== undefined && isOpen ? { ...column, type: like } : column;
  }

  async function tableOf({ rows, columns: given }: PlainTable): Promise<Table> {
    const columns = language === "js" ? inInputOrder(given, known.map(({ name }) => name)) : given;
    // An empty list has no columns of its own, and is most often what a filter left of the input.
    const empty = inputs.tables[0]?.columns.map(({ name, type }) => ({ name, type, values: [] }));
    const plain = { rows, columns: rows + columns.length === 0 ? empty ?? [] : columns.map(typed) };
    return { ...await tableFrom(plain, context, warn), caveats };
  }

  async function productOf(made: Made): Promise<Product> {
    switch (made.kind) {
      case "table":
        return made.columns.length === 0 && (made.rows > 0 || inputs.tables.length === 0)
          ? valueOf(
            { kind: "value", value: new Array(Math.min(made.rows, 1e6)).fill({}) },
            language,
          )
          : { kind: "table", table: await tableOf(made) };
      case "value":
        return valueOf(made, language);
      case "file":
        return { kind: "file", bytes: new Uint8Array(Buffer.from(made.base64, "base64")) };
      case "text":
        return { ...made, v: 1 };
      case "chart":
        return { kind: "chart", spec: made.spec, data: await tableOf(made.data) };
      case "given": {
        // A hash is no permission: a cell hands on only what it was given.
        const artifact = inputs.artifacts.get(made.id);
        if (artifact === undefined) {
          throw new ProblemError("This cell hands on something that it was not given.");
        }
        return { kind: "stored", artifact };
      }
      case "function": {
        const captured: [string, Product][] = [];
        for (const [name, part] of Object.entries(made.captured)) {
          captured.push([name, await productOf(part)]);
        }
        return {
          kind: "function",
          v: 1,
          language,
          name: made.name,
          source: made.source,
          captured: Object.fromEntries(captured),
          seed: made.seeded ? context.key : undefined,
          packages: inputs.packages.length > 0 ? inputs.packages.toSorted() : undefined,
        };
      }
    }
  }

  const products: Record<string, Product> = {};
  for (const [index, made] of outcome.shown.entries()) {
    const product = await productOf(made);
    const mediaType = product.kind === "file" ? imageTypeOf(product.bytes) : undefined;
    products[shownRole(index, mediaType)] = product;
  }
  const named = [
    ...outcome.main ? [[MAIN, outcome.main] as const] : [],
    ...outcome.names.map(([name, made]) => [nameRole(name), made] as const),
    ...outcome.files.map(([name, made]) => [fileRole(name.normalize("NFC")), made] as const),
  ];
  for (const [role, made] of named) {
    products[role] = await productOf(made);
  }
  outcome.warnings.forEach(warn);
  return givesSome(products);
}
