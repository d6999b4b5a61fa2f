/** A run's last output, to stdout or to a file. */
import { open, rename, rm, stat } from "node:fs/promises";
import { extname } from "node:path";
import process from "node:process";
import { BoundedCache } from "../../functions/chain/cache.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import type { Artifact } from "../../functions/chain/states.ts";
import { type ObjectReader, readObject } from "../../functions/chain/store.ts";
import { pageOf } from "../../functions/formats/page.ts";
import { OUTPUT_FORMATS, WRITERS } from "../../functions/formats/write.ts";
import { openTable } from "../../functions/table/stored.ts";
import { print } from "./terminal.ts";
import { textTable } from "./text-table.ts";
import { fileProblem } from "./workflow-file.ts";

const FORMATS = ["table", ...OUTPUT_FORMATS] as const;

export type Format = typeof FORMATS[number];

type Pieces = AsyncIterable<string | Uint8Array> | Iterable<string>;

/** The format that was asked for; else the one that the file's name shows; else a table. */
export function formatFor(given: string | undefined, file: string | undefined): Format {
  const ending = extname(file ?? "").slice(1).toLowerCase();
  const wanted = given ?? (["", "txt"].includes(ending) ? "table" : ending);
  const format = FORMATS.find((known) => known === wanted);
  if (format === undefined) {
    throw new ProblemError(`Cairn does not write the format "${wanted}".`, {
      mend: `Give --format one of: ${FORMATS.join(", ")}.`,
    });
  }
  return format;
}

export async function* render(
  reader: ObjectReader,
  { hash, kind }: Artifact,
  format: Format,
): AsyncGenerator<string | Uint8Array> {
  if (kind === "table") {
    const table = await openTable(hash, { reader, cache: new BoundedCache(0) });
    yield* format === "table"
      ? [await textTable(table)]
      : WRITERS[format].write(table, pageOf(table));
  } else if (kind === "value" || kind === "text") {
    const artifact = await readObject(reader, hash, kind);
    const value = artifact.kind === "text" ? artifact.text : artifact.value;
    yield `${typeof value === "string" && format !== "json" ? value : JSON.stringify(value)}\n`;
  } else {
    yield await reader.read(hash);
  }
}

/** Writes to stdout, or replaces a file only once the new one is whole. */
export async function deliver(pieces: Pieces, file: string | undefined): Promise<void> {
  if (file === undefined || file === "-") {
    for await (const piece of pieces) {
      await print(piece);
    }
    return;
  }
  // A device or a pipe, such as /dev/stdout, is written to and not replaced.
  const isSpecial = await stat(file).then((found) => !found.isFile(), () => false);
  const aside = isSpecial ? file : `${file}.${process.pid}.part`;
  const handle = await open(aside, "w").catch((error) => {
    throw fileProblem("write", file, error);
  });
  try {
    for await (const piece of pieces) {
      await handle.appendFile(piece);
    }
    await (isSpecial || rename(aside, file));
  } finally {
    await handle.close();
    await (isSpecial || rm(aside, { force: true }));
  }
}
