import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";

/** The `deno` package keeps the binary in another, which is named after the platform. */
export function denoBinary(): string {
  const fromDeno = createRequire(createRequire(import.meta.url).resolve("deno/package.json"));
  const target = `@deno/${process.platform}-${process.arch}`;
  for (const name of [target, `${target}-glibc`]) {
    try {
      const folder = dirname(fromDeno.resolve(`${name}/package.json`));
      return join(folder, process.platform === "win32" ? "deno.exe" : "deno");
    } catch {
      continue;
    }
  }
  throw new Error(`The package ${target} is not installed.`);
}
