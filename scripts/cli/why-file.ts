/** `cairn why FILE`. */
import { chmodSync, existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import process from "node:process";
import { ProblemError } from "../../functions/chain/problem.ts";
import { auOf } from "../../functions/hosts/audit/au.ts";
import { type Lineage, lineageOf } from "../../functions/hosts/audit/lineage.ts";
import { scriptOf } from "../../functions/hosts/audit/remaking.ts";
import { withLedger } from "../../functions/hosts/ledger/ledger.ts";
import type { Variables } from "../../functions/hosts/settings.ts";
import { dataFolderFor } from "./file-tools.ts";
import { lineageText } from "./lineage-text.ts";
import { EXIT, oneOf } from "./subcommand.ts";
import { print } from "./terminal.ts";

const FORMATS = ["text", "html", "sh", "au", "json"] as const;

type Request = {
  readonly name: string;
  readonly format?: string;
  readonly output?: string;
  readonly givenData?: string;
  readonly variables: Variables;
};

const jsonOf = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;

const WRITERS: Record<typeof FORMATS[number], (lineage: Lineage) => string | Promise<string>> = {
  text: lineageText,
  html: async (lineage) =>
    (await import("../../functions/hosts/audit/report.ts")).reportOf(lineage),
  sh: scriptOf,
  au: (lineage) => jsonOf(auOf(lineage)),
  json: jsonOf,
};

export async function explainFile(request: Request): Promise<number> {
  const { name, output, givenData, variables } = request;
  const usual = FORMATS.find((known) => extname(output ?? "") === `.${known}`) ?? "text";
  const format = oneOf("--format", request.format ?? usual, FORMATS);
  const data = dataFolderFor(givenData, variables);
  if (!variables.CAIRN_CATALOG_URL && !existsSync(join(data, "catalog.db"))) {
    throw new ProblemError(`There are no records in "${data}".`, {
      mend: 'Run commands with "cairn sh", or name the data folder with --data DIR.',
    });
  }
  const path = resolve(name);
  if (output !== undefined && resolve(output) === path) {
    throw new ProblemError(`-o would replace "${name}" itself.`);
  }
  const folder = process.cwd();
  const lineage = await withLedger(data, variables, (ledger) =>
    // The file may have been named by way of a link to its folder.
    lineageOf(ledger, folder, path).catch((error) =>
      error instanceof ProblemError && existsSync(path)
        ? lineageOf(ledger, folder, join(realpathSync(dirname(path)), basename(path)))
        : Promise.reject(error)
    ));
  const text = await WRITERS[format](lineage);
  if (output === undefined || output === "-") {
    await print(text);
    return EXIT.done;
  }
  await (await import("./output.ts")).deliver([text], output);
  const stats = statSync(output);
  if (format === "sh" && stats.isFile()) {
    chmodSync(output, stats.mode | 0o100);
  }
  return EXIT.done;
}
