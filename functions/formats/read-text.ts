import { ProblemError } from "../chain/problem.ts";
import type { Workspace } from "../table/table.ts";
import type { Reading, ReadOptions } from "./assemble.ts";
import { decodeUtf8, readAsText } from "./charset.ts";
import { LONGEST_TEXT_BYTES } from "./limits.ts";
import { joinBytes, type Source } from "./source.ts";
import { readStatements } from "./statements.ts";

/** A text is held as bytes, as a string, and again in statements. */
export function reserveForText({ size }: Source, workspace: Workspace): void {
  if (size > LONGEST_TEXT_BYTES) {
    throw new ProblemError(`The text is longer than ${LONGEST_TEXT_BYTES >> 20} MB.`, {
      mend: "If it is a table, add format=csv.",
    });
  }
  workspace.reserve(6 * size);
}

/** Plain text, whose pages end at form feeds. */
export function readText(
  file: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  reserveForText(file, workspace);
  return readAsText(file, options.encoding, async (source) => {
    const text = decodeUtf8(joinBytes(await Array.fromAsync(source.open()))).trimEnd();
    if (text === "") {
      throw new ProblemError("The file is empty.");
    }
    return readStatements(text.split("\f"), options, workspace);
  });
}
