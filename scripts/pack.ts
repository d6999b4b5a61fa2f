/**
 * Builds `lib/`, which is what the package ships: Deno strips no types under `node_modules`. Each
 * module becomes one file in the same place, so that what it finds beside itself is still there.
 */
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";
import typescript from "typescript";
import { build } from "./build.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const LIB = join(ROOT, "lib");
const SOURCES = ["client", "db", "functions", "scripts/cli"];

const asJavaScript: esbuild.Plugin = {
  name: "as-javascript",
  setup(builder) {
    // Only what is imported as text or JSON goes into the module that imports it.
    builder.onResolve(
      { filter: /./ },
      ({ path, kind, with: attributes }) =>
        kind === "entry-point" || attributes.type ? undefined : { path, external: true },
    );
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      loader: "ts",
      contents: readFileSync(path, "utf8").replace(
        /(?<=(?:from |import\(|URL\(|beside\()\s*"[\w./-]+)\.ts"/g,
        '.js"',
      ),
    }));
  },
};

const files = SOURCES.flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" }).map((name) =>
    join(folder, name)
  )
);

rmSync(LIB, { recursive: true, force: true });
await esbuild.build({
  absWorkingDir: ROOT,
  entryPoints: ["scripts/cairn.ts", ...files.filter((name) => /(?<!\.d)\.ts$/.test(name))],
  outdir: LIB,
  outbase: ROOT,
  bundle: true,
  format: "esm",
  platform: "neutral",
  plugins: [asJavaScript],
});
await build();
for (const name of ["dist/web", "examples", ...files.filter((name) => name.endsWith(".py"))]) {
  cpSync(join(ROOT, name), join(LIB, name), { recursive: true });
}
const client = readFileSync(join(ROOT, "client/client.ts"), "utf8");
writeFileSync(
  join(LIB, "client/client.d.ts"),
  typescript.transpileDeclaration(client, {}).outputText,
);
