/** `cairn redo` and `cairn sh` on a temporary folder: in this process, or as a real one. */
import { spawn } from "node:child_process";
import { existsSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { audit } from "../../functions/hosts/audit/audit.ts";
import { lineageOf } from "../../functions/hosts/audit/lineage.ts";
import { withLedger } from "../../functions/hosts/ledger/ledger.ts";
import { Warden } from "../../functions/hosts/ledger/warden.ts";
import { jobsIn, parseRequest } from "../../functions/hosts/redo/request.ts";
import { Session } from "../../functions/hosts/redo/session.ts";
import { folderWith, ROOT } from "./folders.ts";

export const CAIRN = [process.execPath, "run", "-A", join(ROOT, "scripts/cairn.ts")];

const text = (piece) => new TextDecoder().decode(piece);

/** A zombie has ended, though in a container nothing may ever collect it. */
export function isRunning(pid) {
  try {
    process.kill(Number(pid), 0);
    return !existsSync("/proc/self") ||
      !/\) Z /.test(readFileSync(`/proc/${Number(pid)}/stat`, "utf8"));
  } catch {
    return false;
  }
}

/** Scripts can append to the file `$RAN`, which is outside the folder, and `ran()` empties it. */
export function projectWith(files = {}) {
  const folder = folderWith(files);
  const aside = folderWith({ ran: "" });
  const path = realpathSync(folder.path);
  const data = join(path, ".cairn");
  const { PATH, HOME = path } = process.env;
  const base = { PATH, HOME, RAN: aside.at("ran"), REDO_TOP_DIR: path, REDO_NO_SYNC: "1" };
  const signal = new AbortController().signal;
  return {
    ...folder,
    path,
    aside,
    has: (name) => existsSync(join(path, name)),
    remove: (...names) => names.forEach((name) => rmSync(join(path, name), { recursive: true })),
    ran() {
      const words = aside.read("ran").split("\n").filter(Boolean);
      aside.write("ran", "");
      return words;
    },

    /** Takes the words of `cairn redo`, and gives `{code, out, told}`. */
    redo: (line = "", variables = {}) =>
      withLedger(data, {}, async (ledger) => {
        const environment = { ...base, ...variables };
        const words = Array.isArray(line) ? line : line.split(" ").filter(Boolean);
        const request = parseRequest("redo", words, environment);
        let told = "";
        const reply = await new Session({
          ledger,
          folder: path,
          top: path,
          environment,
          signal,
          switches: request.switches,
          parallelism: { jobs: jobsIn("-j", request.values.j ?? "1") },
          tell: (message) => told += `${message}\n`,
          passOn: (piece) => told += text(piece),
          showStatus() {},
        }).serve(request);
        return { ...reply, told };
      }),

    /** Gives `{code, out, told}`, and `did`: ran, skipped or restored. */
    sh: (command, { variables, ...options } = {}) =>
      withLedger(data, {}, async (ledger) => {
        const warden = await Warden.open();
        let [out, told] = ["", ""];
        const code = await audit({
          ledger,
          warden,
          command,
          signal,
          folder: path,
          environment: { ...base, PWD: path, ...variables },
          stdin: "none",
          largestCopy: Infinity,
          print: (piece) => Promise.resolve(out += text(piece)),
          tell: (message) => told += `${message}\n`,
          showStatus() {},
          ...options,
        }).finally(() => warden.close());
        const did = /restored/.test(told) ? "restored" : /Skipped/.test(told) ? "skipped" : "ran";
        return { code, out, told, did };
      }),

    why: (name) => withLedger(data, {}, (ledger) => lineageOf(ledger, path, join(path, name))),

    /** A real process, which has no terminal even if the tests have one. */
    start([program, ...words], { input, env, cwd = path } = {}) {
      const child = spawn(program, words, {
        cwd,
        env: { ...process.env, CAIRN_DATA: "", MAKEFLAGS: "", NO_COLOR: "1", ...base, ...env },
        stdio: [input === undefined ? "ignore" : "pipe", "pipe", "pipe"],
        detached: true,
      });
      child.stdin?.end(input);
      const output = { out: "", told: "" };
      child.stdout.on("data", (piece) => output.out += text(piece));
      child.stderr.on("data", (piece) => output.told += text(piece));
      const closed = new Promise((resolve) =>
        child.on("close", (code) => resolve({ code, ...output }))
      );
      return Object.assign(closed, { pid: child.pid });
    },

    [Symbol.dispose]: () => [folder, aside].forEach((one) => one[Symbol.dispose]()),
  };
}
