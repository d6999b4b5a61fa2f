/** A folder with a workflow, whose host steps really run. */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { cliOn } from "./cli.ts";
import { folderWith } from "./folders.ts";

/** In `script`, ~~~ stands for a fence's backticks, and a step finds the folder as $CAIRN_FOLDER. */
export function runbook(script, files = {}, variables = {}) {
  const folder = folderWith(files);
  const file = folder.at("w.cairn");
  const commands = cliOn(folder.at("data"), variables);
  const edit = (text) => folder.write("w.cairn", `${text.trim().replaceAll("~~~", "```")}\n`);
  edit(script);
  return {
    ...folder,
    ...commands,
    file,
    edit,
    has: (name) => existsSync(folder.at(name)),
    /** The lines that the steps have added to `$CAIRN_FOLDER/trace` since it was last read. */
    trace() {
      const lines = existsSync(folder.at("trace")) ? folder.read("trace").split("\n") : [];
      folder.write("trace", "");
      return lines.filter(Boolean);
    },
    async run(...words) {
      const ended = await commands.call("run", file, "--report", folder.at("report"), ...words);
      const { cells } = ended.code === 2 ? { cells: [] } : JSON.parse(folder.read("report"));
      const statuses = cells.map(({ status }) => status).filter((status) => status !== "inert");
      return { ...ended, cells, statuses: statuses.join(" ") };
    },
    rows: (...words) => commands.json("run", file, ...words),
    /** The files of the data folder that hold this text. */
    storing: (text) =>
      readdirSync(folder.at("data"), { recursive: true }).map((name) => folder.at(`data/${name}`))
        .filter((path) => statSync(path).isFile() && readFileSync(path).includes(text)),
  };
}

/** Appends a word to the trace. */
export const mark = (word) => `echo "${word}" >> "$CAIRN_FOLDER/trace"`;

/** A process that has ended, but that nobody has collected yet, is not alive. */
export function isAlive(pid) {
  const { stdout } = new Deno.Command("ps", { args: ["-o", "stat=", "-p", pid.trim()] })
    .outputSync();
  return /^[^Z]/.test(new TextDecoder().decode(stdout).trim());
}
