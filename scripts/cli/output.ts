/** A run's last output, to stdout or to a file. */
import { open, realpath, rename, rm, stat } from "node:fs/promises";
import { extname } from "node:path";
import process from "node:process";
import type { GraphArtifact } from "../../functions/chain/artifacts.ts";
import { BoundedCache } from "../../functions/chain/cache.ts";
import { counted } from "../../functions/chain/counted.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import type { Artifact, CellState } from "../../functions/chain/states.ts";
import { type ObjectReader, readObject } from "../../functions/chain/store.ts";
import { pageOf } from "../../functions/formats/page.ts";
import { OUTPUT_FORMATS, WRITERS } from "../../functions/formats/write.ts";
import { isHostStep } from "../../functions/script/host-wiring.ts";
import { openTable } from "../../functions/table/stored.ts";
import type { Table } from "../../functions/table/table.ts";
import type { Vector } from "../../functions/table/vector.ts";
import type { LineOf } from "./footnotes.ts";
import { print, tell } from "./terminal.ts";
import { textTable } from "./text-table.ts";
import { fileProblem } from "./file-problem.ts";

const FORMATS = ["table", ...OUTPUT_FORMATS, "svg", "dot"] as const;

export type Format = typeof FORMATS[number];

type Pieces = AsyncIterable<string | Uint8Array> | Iterable<string>;

/** Endings that are not the name of their format. */
const ENDINGS: ReadonlyMap<string, Format> = new Map([
  ["", "table"],
  ["txt", "table"],
  ["md", "table"],
  ["ndjson", "jsonl"],
  ["gv", "dot"],
  // By custom, .arrow is the file format and .arrows the stream.
  ["arrow", "feather"],
  ["arrows", "arrow"],
]);

const MOST_EXAMPLES = 3;

function isDrawing(format: Format): format is "svg" | "dot" {
  return format === "svg" || format === "dot";
}

function isBinary(format: Format): boolean {
  return format !== "table" && !isDrawing(format) && WRITERS[format].isBinary === true;
}

/** The format that was asked for; else the one that the file's name shows; else a table. */
export function formatFor(given: string | undefined, file: string | undefined): Format {
  const ending = extname(file ?? "").slice(1).toLowerCase();
  const wanted = given?.toLowerCase() ?? ENDINGS.get(ending) ?? ending;
  const format = FORMATS.find((known) => known === wanted);
  if (format === undefined) {
    throw new ProblemError(`Cairn does not write the format "${wanted}".`, {
      mend: `Give --format one of: ${FORMATS.join(", ")}.`,
    });
  }
  if (isBinary(format) && file === undefined && process.stdout.isTTY) {
    throw new ProblemError(`A terminal cannot show ${format}.`, { mend: `Add -o out.${format}.` });
  }
  return format;
}

/** The current value at the end; or the last drawing. Nothing, if a failure leaves that open. */
export function lastOutput(states: readonly CellState[], format: Format): Artifact | undefined {
  const last = states.at(-1);
  // `print` passes its table on, but is there to be read. A check's output is not.
  if (format === "table" && last?.output?.kind === "text" && !isHostStep(last.entry.cell.command)) {
    return last.output;
  }
  if (!isDrawing(format)) {
    return last?.current;
  }
  const kinds = format === "svg" ? ["chart", "graph"] : ["graph"];
  for (const { status, result } of states.toReversed()) {
    if (status !== "done") {
      return undefined;
    }
    const role = Object.keys(result?.kinds ?? {}).findLast((each) =>
      kinds.includes(result?.kinds[each] ?? "")
    );
    if (result !== undefined && role !== undefined) {
      return { hash: result.outputs[role], kind: result.kinds[role] };
    }
  }
  const wanted = format === "svg" ? "chart or map" : "map";
  throw new ProblemError(`The workflow has no ${wanted} to write as ${format.toUpperCase()}.`, {
    mend: `Add a ${wanted} cell, outside any group by.`,
  });
}

async function mapText(graph: GraphArtifact, format: "svg" | "dot"): Promise<string> {
  if (format === "dot") {
    return (await import("../../functions/drawing/map-dot.ts")).mapDot(graph);
  }
  const { layOut } = await import("../../functions/drawing/map-layout.ts");
  const { mapSvg } = await import("../../functions/drawing/map-svg.ts");
  return mapSvg(graph, await layOut(graph));
}

export async function* render(
  reader: ObjectReader,
  { hash, kind }: Artifact,
  format: Format,
  lineOf?: LineOf,
): AsyncGenerator<string | Uint8Array> {
  const source = { reader, cache: new BoundedCache<Vector>(0) };
  if (isDrawing(format) && kind === "graph") {
    const graph = await readObject(reader, hash, kind);
    yield await mapText(graph, format);
    await tellCaveats(await openTable(graph.data, source), reader, format);
  } else if (isDrawing(format)) {
    const { chartSvg } = await import("../../functions/drawing/svg.ts");
    const chart = await readObject(reader, hash, "chart");
    yield await chartSvg(chart, source);
    await tellCaveats(await openTable(chart.data, source), reader, format);
  } else if (kind === "table") {
    const table = await openTable(hash, source);
    if (format === "table") {
      yield await textTable(table, lineOf);
      return;
    }
    yield* WRITERS[format].write(table, pageOf(table));
    await tellCaveats(table, reader, format);
  } else if (isBinary(format) && kind !== "file") {
    throw new ProblemError(`The last output is a ${kind}, and ${format} holds only a table.`, {
      mend: "Write it with --format json.",
    });
  } else if (kind === "value" || kind === "text") {
    const artifact = await readObject(reader, hash, kind);
    const value = artifact.kind === "text" ? artifact.text : artifact.value;
    const isPlain = typeof value === "string" && format !== "json" && format !== "jsonl";
    yield `${isPlain ? value.replace(/\n$/, "") : JSON.stringify(value)}\n`;
  } else {
    yield await reader.read(hash);
  }
}

/** No other format has a place for caveats, so whoever exports them is told. */
async function tellCaveats(table: Table, reader: ObjectReader, format: Format): Promise<void> {
  const examples = new Set(table.caveats?.map(({ message }) => message));
  const places = examples.size > 0 ? ["the whole table"] : [];
  for (const column of table.columns) {
    let values = 0;
    const caveats = [...column.caveats ?? []];
    for (const hash of column.chunks.flatMap(({ entry }) => entry?.caveats ?? [])) {
      const { notes } = await readObject(reader, hash, "caveats");
      values += new Set(notes.flatMap(({ rows }) => rows)).size;
      caveats.push(...notes.slice(0, MOST_EXAMPLES));
    }
    if (caveats.length > 0) {
      places.push(`${column.caveats ? "all" : counted(values, "value")} of "${column.name}"`);
      examples.add(caveats[0].message);
    }
  }
  if (places.length === 0) {
    return;
  }
  const rest = places.length > 5 ? `, and ${counted(places.length - 5, "more column")}` : "";
  tell(
    `warning: The output has caveats, which ${format} cannot hold: ` +
      `on ${places.slice(0, 5).join(", ")}${rest}. The command caveats lists them.`,
  );
  [...examples].slice(0, MOST_EXAMPLES).forEach((message) => tell(`  * ${message}`));
}

/** Writes to stdout, or replaces a file only once the new one is whole. */
export async function deliver(pieces: Pieces, file: string | undefined): Promise<void> {
  if (file === undefined || file === "-") {
    for await (const piece of pieces) {
      await print(piece);
    }
    return;
  }
  const old = await stat(file).catch(() => undefined);
  // A device or a pipe, such as /dev/stdout, is written to and not replaced.
  const isSpecial = old?.isFile() === false;
  // A file that is replaced keeps its permissions, and a link to it stays a link.
  const target = old?.isFile() ? await realpath(file) : file;
  const aside = isSpecial ? file : `${target}.${process.pid}.part`;
  const fail = (error: unknown) => Promise.reject<never>(fileProblem("write", file, error));
  const handle = await open(aside, "w", old && old.mode & 0o777).catch(fail);
  try {
    for await (const piece of pieces) {
      await handle.appendFile(piece).catch(fail);
    }
    await (isSpecial || rename(aside, target).catch(fail));
  } finally {
    await handle.close();
    await (isSpecial || rm(aside, { force: true }));
  }
}
