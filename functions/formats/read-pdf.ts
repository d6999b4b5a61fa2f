import { getDocumentProxy } from "unpdf";
import { ProblemError } from "../chain/problem.ts";
import type { Workspace } from "../table/table.ts";
import type { Reading, ReadOptions } from "./assemble.ts";
import { asDamage } from "./damage.ts";
import { type Source, wholeOf } from "./source.ts";
import { readStatements } from "./statements.ts";

const MOST_PAGES = 50_000;

/** Nothing is drawn, nothing is printed to the console, and no font of the host has a say. */
const PARSING = { verbosity: 0, useSystemFonts: false, disableFontFace: true };

function refuse(error: unknown): never {
  if (error instanceof Error && error.name === "PasswordException") {
    throw new ProblemError("The PDF has a password.", { mend: "Save a copy without one." });
  }
  throw asDamage("a PDF", error);
}

/** The text of each page, in the order in which the file draws it. */
export async function readPdf(
  source: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  const document = await getDocumentProxy(await wholeOf(source, workspace), PARSING).catch(refuse);
  try {
    if (document.numPages > MOST_PAGES) {
      throw new ProblemError(`The PDF has more than ${MOST_PAGES} pages.`);
    }
    const pages: string[] = [];
    let held = 2 * source.size;
    for (let number = 1; number <= document.numPages; number++) {
      const page = await document.getPage(number).catch(refuse);
      const { items } = await page.getTextContent().catch(refuse);
      const text = items.map((item) => "str" in item ? item.str + (item.hasEOL ? "\n" : "") : "");
      pages.push(text.join(""));
      page.cleanup();
      workspace.reserve(held += 4 * pages[number - 1].length);
      workspace.progress(number / document.numPages);
    }
    return readStatements(pages, options, workspace);
  } finally {
    await document.loadingTask.destroy();
  }
}
