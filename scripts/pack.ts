/**
 * Builds `lib/`, which is what the package ships: Deno strips no types under `node_modules`, and a
 * few large files start several times as fast as hundreds of small ones.
 *
 * All built code lies at the top of `lib/`, and other files at their places in the source. Each
 * module is told the address that it would have had, so it finds what lay beside it.
 */
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";
import typescript from "typescript";
import { SIGNATURES } from "../functions/commands/signatures.ts";
import { build } from "./build.ts";
import { noticesFor } from "./notices.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const LIB = join(ROOT, "lib");

const MAIN = "scripts/cairn.ts";

/**
 * esbuild makes a file for each set of entries that share code: a hundred small ones, each slow to
 * load. So all that the command line loads late imports this, whose code then stays in one piece.
 */
const CORE = "scripts/cli/run.ts";

/** Libraries of many files that every start loads. The others stay dependencies. */
const BUNDLED = /^(@noble|@libsql\/(core|client(?=\/sqlite3))|@uwdata|drizzle-orm|js-base64)(\/|$)/;

/** A module that names another as a file starts it, as a thread or a process. */
const STARTED = /(?<=(?:URL|beside)\(\s*")[\w./-]+\.ts(?=")/g;

/** CommonJS modules keep their `require`, which loads a dependency when it is first used. */
const REQUIRE = "const require = (name) => " +
  'process.getBuiltinModule("node:module").createRequire(import.meta.url)(name);';

const isCode = (path: string) => /\.c?ts$/.test(path);
const textOf = (path: string) => readFileSync(join(ROOT, path), "utf8");
const slashed = (path: string) => path.replaceAll("\\", "/");
const builtName = (path: string) => basename(path, ".ts");

const files = ["db", "functions", "scripts/cli"].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .map((name) => join(folder, name))
);

const started = files.filter(isCode).flatMap((path) =>
  (textOf(path).match(STARTED) ?? []).map((name) => join(dirname(path), name))
);

/** `preloading` are the modules that are to import `CORE` first. */
function relocating(preloading: ReadonlySet<string>): esbuild.Plugin {
  return {
    name: "relocating",
    setup(builder) {
      builder.onResolve({ filter: /^[^.]/ }, ({ path, kind }) => {
        return kind === "entry-point" || BUNDLED.test(path) ? undefined : { path, external: true };
      });
      // The package has the app built already, and none of the tools that build it.
      builder.onResolve({ filter: /^\.\.\/build\.ts$/ }, ({ path }) => ({ path, external: true }));
      builder.onLoad({ filter: /\.ts$/ }, ({ path: absolute }) => {
        const path = slashed(relative(ROOT, absolute));
        if (path === "functions/commands/signatures.ts") {
          const data = JSON.stringify(JSON.stringify(SIGNATURES));
          return { contents: `export const SIGNATURES = JSON.parse(${data});` };
        }
        const top = slashed(relative(dirname(absolute), ROOT));
        const contents = textOf(path)
          .replace(STARTED, (name) => `${top}/${builtName(name)}.js`)
          .replaceAll("import.meta.url", `new URL("./${path}", import.meta.url).href`);
        const preload = preloading.has(path) ? `import "${top}/${CORE}";` : "";
        return { loader: "ts", contents: preload + contents };
      });
    },
  };
}

function bundle(entries: readonly string[], preloading = new Set<string>()) {
  return esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: entries.map((path) => ({ in: `./${path}`, out: builtName(path) })),
    outdir: LIB,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    minifyWhitespace: true,
    minifySyntax: true,
    banner: { js: REQUIRE },
    metafile: true,
    write: false,
    plugins: [relocating(preloading)],
  });
}

/** The modules that are imported only when needed. Those in `CORE` would close a cycle with it. */
function lazyModules({ inputs }: esbuild.Metafile): Set<string> {
  const importedBy = (path: string, kind: esbuild.ImportKind) =>
    inputs[path].imports.filter((one) => one.kind === kind && !one.external).map((one) => one.path);
  const core = new Set([CORE]);
  for (const path of core) {
    importedBy(path, "import-statement").forEach((imported) => core.add(imported));
  }
  const lazy = Object.keys(inputs).flatMap((path) => importedBy(path, "dynamic-import"));
  return new Set(lazy).difference(core);
}

const others = [...new Set(["client/client.ts", "functions/hosts/deno-binary.ts", ...started])]
  .filter((path) => path !== MAIN);
if (new Set([MAIN, ...others].map(builtName)).size <= others.length) {
  throw new Error(`Two of these have one name: ${others.join(", ")}`);
}

rmSync(LIB, { recursive: true, force: true });
const { metafile } = await bundle([MAIN]);
const builds = [await bundle([MAIN], lazyModules(metafile)), await bundle(others)];
const outputFiles = builds.flatMap((each) => each.outputFiles);
mkdirSync(LIB);
for (const { path, text } of outputFiles) {
  // Before it starts, Deno reads every module that an `import()` names in a plain string.
  writeFileSync(path, text.replace(/\bimport\(("[\w@./-]+")\)/g, "import(String($1))"));
}
const inApp = await build();
const data = files.filter((path) => /\.(py|js|sh)$/.test(path));
for (const path of ["dist/web", "examples", ...data]) {
  cpSync(join(ROOT, path), join(LIB, path), { recursive: true });
}
const declarations = typescript.transpileDeclaration(textOf("client/client.ts"), {}).outputText;
writeFileSync(join(LIB, "client.d.ts"), declarations);
const bundled = builds.flatMap((each) => Object.keys(each.metafile.inputs));
const inputs = [...bundled, ...inApp].map((path) => join(ROOT, path));
writeFileSync(join(LIB, "NOTICES.txt"), noticesFor(inputs));
