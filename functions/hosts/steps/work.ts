import { ProblemError } from "../../chain/problem.ts";
import type { ScriptWork, Work } from "../../commands/host/requests.ts";
import { runScript } from "./script.ts";
import { type Done, exitCodeOf, type Trial } from "./trial.ts";

const MENDS: Readonly<Record<number, string>> = {
  126: "A command could not be executed.",
  127: "A command was not found. A file of the workflow is there only if inputs= names it.",
};

function doScript(work: ScriptWork, trial: Trial): Promise<Done> {
  return runScript({ ...trial, ...work }, async (ended) => {
    const code = exitCodeOf(ended, trial);
    if (code !== 0) {
      const mend = code === 127 && work.language === "r"
        ? "Install R, with Rscript on the PATH."
        : MENDS[code];
      throw new ProblemError(`The ${work.isCheck ? "check" : "script"} exited with ${code}.`, {
        mend,
      });
    }
    const missing = work.outputs?.find((name) => !ended.outputs.has(name));
    if (missing !== undefined) {
      throw new ProblemError(`The script did not write the file "${missing}".`, {
        mend: "Write it in the folder where the script starts, or take it out of outputs=.",
        subject: missing,
      });
    }
    for (const [name, pieces] of ended.outputs) {
      await trial.keep(name, pieces);
    }
    return { status: "ok" };
  });
}

export async function doWork(work: Work, trial: Trial): Promise<Done> {
  switch (work.sort) {
    case "script":
      return await doScript(work, trial);
    case "http":
      return (await import("./http.ts")).doHttp(work, trial);
    case "edit":
      return (await import("./file-edit.ts")).doEdit(work, trial);
    case "file":
      return (await import("./waiting.ts")).waitForFile(work.path, trial);
    case "webhook":
      return (await import("./waiting.ts")).waitForWebhook(work, trial);
  }
}
