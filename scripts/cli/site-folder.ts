/** `export --site`: the read-only page as files. */
import { existsSync } from "node:fs";
import { cp, mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { counted } from "../../functions/chain/counted.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { runBranch } from "../../functions/execute/run.ts";
import { BUILT_APP } from "../../functions/hosts/site.ts";
import { siteFiles } from "../../functions/routes/static-site.ts";
import type { Opened } from "./opening.ts";
import { showCount, showStatus, tell } from "./terminal.ts";

/** A later version of the workflow may have nothing for one of these. */
const SITE_FOLDERS = ["objects", "tables", "charts"];

/**
 * Over an earlier export it replaces each of its own files and folders whole, so that nothing of an
 * older version stays published. What else is there, such as `.git` or `CNAME`, is left alone.
 */
export async function writeSite(
  opened: Opened,
  name: string,
): Promise<{ snapshot: Hash; files: number; failed: number }> {
  const { machine, workflow } = opened;
  const folder = resolve(name);
  const present = existsSync(folder) ? await readdir(folder) : [];
  if (present.some((entry) => !entry.startsWith(".")) && !present.includes("share.json")) {
    throw new ProblemError(`"${name}" is neither empty nor an exported site.`, {
      mend: "Name a new folder.",
    });
  }
  if (!existsSync(join(BUILT_APP, "index.html"))) {
    showStatus("Building the app…");
    await (await import("../build.ts")).build();
  }
  showStatus("Running what is missing…");
  const { report: { snapshot, cells } } = await runBranch(machine, opened, {
    user: workflow.owner,
    cells: "pure",
  });

  const aside = join(folder, `.export-${process.pid}`);
  let files = 0;
  try {
    const page = await readFile(join(BUILT_APP, "index.html"), "utf8");
    for await (
      const { path, body } of siteFiles(
        machine,
        { snapshot, title: workflow.title, workflow },
        page,
      )
    ) {
      await mkdir(dirname(join(aside, path)), { recursive: true });
      await writeFile(join(aside, path), body);
      showCount(`Wrote ${counted(++files, "file")}…`);
    }
    const filter = (path: string) => !path.endsWith(".gz");
    await cp(join(BUILT_APP, "assets"), join(aside, "assets"), { recursive: true, filter });
    const made = await readdir(aside);
    for (const entry of new Set([...SITE_FOLDERS, ...made])) {
      await rm(join(folder, entry), { recursive: true, force: true });
    }
    for (const entry of made) {
      await rename(join(aside, entry), join(folder, entry));
    }
  } finally {
    await rm(aside, { recursive: true, force: true });
  }
  const failed = cells.filter(({ status }) => status === "failed").length;
  tell(
    `Wrote the site to ${name}.${failed > 0 ? ` It shows ${counted(failed, "failed cell")}.` : ""}`,
  );
  return { snapshot, files, failed };
}
