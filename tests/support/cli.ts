import process from "node:process";
import { main } from "../../scripts/cairn.ts";

/** The command line in this process, which spares a start: `{code, stdout, stderr}`. One at a time. */
export async function cli(words, variables = {}) {
  const output = { stdout: "", stderr: "" };
  const streams = Object.keys(output).map((name) => [name, process[name].write]);
  for (const [name] of streams) {
    process[name].write = (piece, done) => {
      output[name] += typeof piece === "string" ? piece : new TextDecoder().decode(piece);
      done?.();
      return true;
    };
  }
  try {
    const code = await main(words, variables);
    // On a terminal there are colours and a progress line, which are tested apart.
    // deno-lint-ignore no-control-regex
    const plain = (text) => text.replace(/[^\n]*\r(?!\n)/g, "").replace(/\x1b\[\d*[mK]/g, "");
    return { code, stdout: plain(output.stdout), stderr: plain(output.stderr) };
  } finally {
    streams.forEach(([name, write]) => process[name].write = write);
  }
}

/** The command line on one data folder. `ok` and `json` insist on the exit code 0. */
export function cliOn(data, variables = {}) {
  const call = (...words) => cli(words, { CAIRN_DATA: data, ...variables });
  async function ok(...words) {
    const { code, stdout, stderr } = await call(...words);
    if (code !== 0) {
      throw new Error(`cairn ${words.join(" ")} exited with ${code}:\n${stdout}${stderr}`);
    }
    return stdout;
  }
  return { call, ok, json: async (...words) => JSON.parse(await ok(...words, "--json")) };
}
