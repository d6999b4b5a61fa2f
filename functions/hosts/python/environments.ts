/** The host's own Pythons. What runs in one is trusted: it has all the rights of Cairn itself. */
import { existsSync } from "node:fs";
import { mkdtemp, readdir, realpath, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import process from "node:process";
import { digest } from "../../../db/object-store.ts";
import { DeclinedError, ProblemError } from "../../chain/problem.ts";
import type { PythonRequest } from "../../commands/code/python-request.ts";
import type { Limits } from "../../sandbox/limits.ts";
import { DEFAULT_ENVIRONMENT } from "../../script/setup.ts";
import { Child, OVERHEAD_BYTES } from "./process.ts";
import { guestFile } from "./pyodide.ts";

type Interpreter = {
  readonly command: string;
  /** When its binary was last changed. */
  readonly changed: number;
  readonly version: string;
  readonly platform: string;
  readonly folders: readonly string[];
  readonly hasPandas: boolean;
};

const DESCRIBE = `import importlib.util, json, platform, site, sys
assert sys.version_info >= (3, 9)
print(json.dumps({"version": platform.python_version(), "platform": [sys.version, platform.machine()],
  "folders": [*sys.path[1:], site.getusersitepackages()],
  "hasPandas": importlib.util.find_spec("pandas") is not None}))`;

/** None of Cairn's own variables, among which are secrets. */
function variables(): Record<string, string> {
  const kept = ["PATH", "HOME", "SYSTEMROOT"].map((name) => [name, process.env[name] ?? ""]);
  return {
    ...Object.fromEntries(kept),
    MPLBACKEND: "agg",
    OMP_NUM_THREADS: "1",
    OPENBLAS_NUM_THREADS: "1",
    PYTHONDONTWRITEBYTECODE: "1",
    PYTHONHASHSEED: "0",
    PYTHONUTF8: "1",
    TZ: "UTC",
  };
}

function onPath(...names: string[]): string[] {
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => folder !== "");
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).filter(existsSync);
}

const changeOf = (command: string) =>
  realpath(command).then(stat).then(({ mtimeMs }) => mtimeMs, () => NaN);

async function describe(command: string): Promise<Interpreter | undefined> {
  const launch = {
    command,
    words: ["-c", DESCRIBE],
    env: variables(),
    cwd: dirname(guestFile("guest")),
  };
  const output = await new Child(launch).output();
  try {
    return { ...JSON.parse(String(output)), command, changed: await changeOf(command) };
  } catch {
    return undefined;
  }
}

export class Environments {
  private readonly commands = new Map<string, readonly string[]>();
  private readonly found = new Map<string, Interpreter>();
  private readonly isOn: boolean;

  /** The setting is `on`, `off`, or a list of `NAME=PATH`. */
  constructor(setting: string) {
    this.isOn = setting !== "off";
    for (const pair of ["on", "off"].includes(setting) ? [] : setting.split(",")) {
      const [, name, path] = /^\s*([\w.-]+)=(.+?)\s*$/.exec(pair) ?? [];
      if (name === undefined) {
        throw new ProblemError(
          `CAIRN_PYTHON_ENVIRONMENTS has "${pair}", but takes on, off or a list of NAME=PATH.`,
        );
      }
      this.commands.set(name, /[\\/]/.test(path) ? [resolve(path)] : onPath(path));
    }
  }

  /** Its version, and a hash of that and the versions of its packages as they are now. */
  async fingerprint(name: string): Promise<string | undefined> {
    const interpreter = await this.find(name);
    if (interpreter === undefined) {
      return undefined;
    }
    const lists = await Promise.all(interpreter.folders.map((one) => readdir(one).catch(() => [])));
    const packages = lists.flat().filter((file) => /\.(?:dist-info|egg-info|egg)$/.test(file));
    const hash = digest(JSON.stringify([interpreter.platform, packages.sort()]));
    return `Python ${interpreter.version} ${hash}`;
  }

  async run(request: PythonRequest, limits: Limits, signal: AbortSignal): Promise<string> {
    const { name = "", fingerprint } = request.environment ?? {};
    const interpreter = await this.find(name);
    if (interpreter === undefined || await this.fingerprint(name) !== fingerprint) {
      throw this.refusal(name, interpreter);
    }
    const cwd = await mkdtemp(join(tmpdir(), "cairn-python-"));
    const bounds = [Math.ceil(limits.seconds), limits.memoryBytes + OVERHEAD_BYTES / 2];
    const words = [guestFile("environment"), ...bounds.map(String)];
    const { command } = interpreter;
    const child = new Child({ command, words, cwd, env: variables(), leadsGroup: true });
    child.sendLast(request.call);
    return child.reply(limits, signal).finally(() => rm(cwd, { recursive: true, force: true }));
  }

  private refusal(name: string, interpreter: Interpreter | undefined): DeclinedError {
    if (!this.isOn) {
      return new DeclinedError("This needs a Python environment, and this host has them off.", {
        mend: "They run code with the host's own rights. Use `cairn run`, or have the operator " +
          "install pandas and set CAIRN_PYTHON_ENVIRONMENTS=on.",
      });
    }
    return interpreter
      ? new DeclinedError(`The Python environment "${name}" is not as this cell's key has it.`, {
        mend: "Run the workflow again.",
      })
      : new DeclinedError(`This host has no Python environment "${name}".`, {
        mend: "Install Python 3.9 or later with pandas, and name it: " +
          `CAIRN_PYTHON_ENVIRONMENTS=${name}=/path/to/python`,
      });
  }

  /** Unless it is named, the default is the first Python on the PATH that has pandas, or the first. */
  private async find(name: string): Promise<Interpreter | undefined> {
    const known = this.found.get(name);
    if (!this.isOn || (known && known.changed === await changeOf(known.command))) {
      return known;
    }
    const usual = name === DEFAULT_ENVIRONMENT ? onPath("python3", "python.exe") : [];
    let best: Interpreter | undefined;
    for (const command of this.commands.get(name) ?? usual) {
      const interpreter = best?.hasPandas ? undefined : await describe(command);
      best = interpreter?.hasPandas ? interpreter : best ?? interpreter;
    }
    if (best !== undefined) {
      this.found.set(name, best);
    }
    return best;
  }
}
