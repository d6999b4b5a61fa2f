/** The operator's folder of wheels for Pyodide. Nothing is ever downloaded. */
import { createHash } from "node:crypto";
import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { DeclinedError } from "../../chain/problem.ts";
import type { Setup } from "../../script/setup.ts";
import { pyodideFolder } from "./pyodide.ts";

/** As Pyodide's lock file has it. */
type Wheel = {
  readonly name: string;
  readonly file_name: string;
  readonly sha256: string;
  readonly imports: readonly string[];
  readonly depends: readonly string[];
};

const RUNS_HERE = /-(?:none-any|[^-]*wasm32)\.whl$/;

const sha256 = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex");
/** PEP 503. */
const normalised = (name: string) => name.toLowerCase().replace(/[-_.]+/g, "-");

function describe(file: string, bytes: Uint8Array): Wheel {
  const imports = new Set<string>();
  const [metadata] = Object.values(unzipSync(bytes, {
    filter({ name }) {
      const module = /^(\w+)(?:\/|\.py$|\.[\w.-]*so$)/.exec(name)?.[1];
      if (module !== undefined) {
        imports.add(module);
      }
      return /^[^/]+\.dist-info\/METADATA$/.test(name);
    },
  }));
  const requirements = new TextDecoder().decode(metadata).matchAll(
    /^Requires-Dist: *([\w.-]+)(.*)/gm,
  );
  const depends = [...requirements].filter(([, , rest]) => !/\bextra\b/.test(rest))
    .map(([, name]) => name);
  const name = file.split("-")[0];
  return { name, file_name: file, sha256: sha256(bytes), imports: [...imports], depends };
}

export class Wheels {
  private readonly folder: string | undefined;
  /** By a file's name, size and time. */
  private readonly described = new Map<string, Wheel>();
  private locked: readonly Wheel[] | undefined;

  constructor(folder: string | undefined) {
    this.folder = folder;
  }

  async packages(): Promise<Setup["packages"]> {
    const wheels = await this.list();
    const byName = new Map(wheels.map((wheel) => [normalised(wheel.name), wheel]));
    return Object.fromEntries([...byName.values()].flatMap((wheel) => {
      // What a wheel needs comes before it, since its libraries are linked as it is installed.
      const seen = new Set<Wheel>();
      const closure = (one: Wheel | undefined): string[] => {
        if (one === undefined || seen.has(one)) {
          return [];
        }
        seen.add(one);
        const needed = one.depends.flatMap((name) => closure(byName.get(normalised(name))));
        return [...needed, `${one.file_name} ${one.sha256}`];
      };
      const files = closure(wheel);
      return wheel.imports.map((module) => [module, files]);
    }));
  }

  /** The bytes of the wheels that a key names, by their files' names. */
  async read(wanted: readonly string[]): Promise<Map<string, Uint8Array>> {
    const present = wanted.length > 0 ? await this.list() : [];
    const found = new Map<string, Uint8Array>();
    for (const [file, hash] of wanted.map((wheel) => wheel.split(" "))) {
      const isHere = present.some((wheel) => wheel.file_name === file);
      const bytes = isHere ? await readFile(join(this.folder ?? "", file)) : undefined;
      if (bytes === undefined || sha256(bytes) !== hash) {
        throw new DeclinedError(`This host ${bytes ? "has another" : "lacks the wheel"} ${file}.`, {
          mend: "Put it in the folder CAIRN_PYTHON_WHEELS, or run this on the host that has it.",
        });
      }
      found.set(file, bytes);
    }
    return found;
  }

  /** Of two versions of a package, the later comes last. */
  private async list(): Promise<Wheel[]> {
    if (this.folder === undefined) {
      return [];
    }
    const locked = this.locked ??= Object.values<Wheel>(
      JSON.parse(await readFile(join(pyodideFolder(), "pyodide-lock.json"), "utf8")).packages,
    );
    const padded = (file: string) => file.replace(/\d+/g, (digits) => digits.padStart(9, "0"));
    const files = (await readdir(this.folder).catch(() => []))
      .sort((one, other) => padded(one) < padded(other) ? -1 : 1);
    const wheels: Wheel[] = [];
    for (const file of files) {
      // A whole release of Pyodide is hundreds of wheels, which its lock file spares us reading.
      const wheel = locked.find((one) => one.file_name === file) ??
        (RUNS_HERE.test(file) ? await this.describe(join(this.folder, file), file) : undefined);
      wheels.push(...wheel ? [wheel] : []);
    }
    return wheels;
  }

  /** Nothing for a file that is no wheel, or is still being copied. */
  private async describe(path: string, file: string): Promise<Wheel | undefined> {
    try {
      const { size, mtimeMs } = await stat(path);
      const key = `${file} ${size} ${mtimeMs}`;
      const wheel = this.described.get(key) ?? describe(file, await readFile(path));
      this.described.set(key, wheel);
      return wheel;
    } catch {
      return undefined;
    }
  }
}
