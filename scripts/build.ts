/** Builds the app into `dist/web`. Chunks are split, so a page loads only what it uses. */
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { basename, join, relative } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import { SAMPLES } from "../web/home/examples.ts";
import { markedLexer } from "./marked-lexer.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const OUT = join(ROOT, "dist", "web");

/** Writes a file whole, with a packed copy beside it: a server may be reading the folder. */
async function publish(path: string, contents: Uint8Array | string): Promise<void> {
  for (const [name, bytes] of [[path, contents], [`${path}.gz`, gzipSync(contents)]] as const) {
    const aside = join(ROOT, "dist", `${basename(name)}.${process.pid}`);
    await writeFile(aside, bytes);
    await rename(aside, name);
  }
}

/** The chunks that a script cannot start without. */
function chunksOf(path: string, { outputs }: esbuild.Metafile): string[] {
  const chunks = new Set([path]);
  for (const chunk of chunks) {
    outputs[chunk].imports.filter(({ kind }) => kind === "import-statement")
      .forEach((imported) => chunks.add(imported.path));
  }
  return [...chunks].slice(1);
}

/** Gives the files that went into the app. */
export async function build(): Promise<string[]> {
  // Graphviz runs in a worker, which is one script of its own. The app is told its name.
  const { outputFiles: [layoutWorker] } = await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: ["web/maps/layout-worker.ts"],
    outdir: join(OUT, "assets"),
    entryNames: "[name]-[hash]",
    define: { "import.meta.url": "location.href" },
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
  });
  const { outputFiles, metafile } = await esbuild.build({
    define: { LAYOUT_WORKER: JSON.stringify(`./${basename(layoutWorker.path)}`) },
    absWorkingDir: ROOT,
    entryPoints: ["web/main.tsx", "web/style.css", "web/icon.svg"],
    outdir: join(OUT, "assets"),
    entryNames: "[name]-[hash]",
    loader: { ".svg": "copy" },
    inject: ["web/first-screen.ts"],
    plugins: [markedLexer],
    // What `require` asks for is then the same copy that CodeMirror imports.
    conditions: ["import"],
    bundle: true,
    splitting: true,
    minify: true,
    format: "esm",
    target: "es2022",
    jsx: "automatic",
    jsxImportSource: "preact",
    metafile: true,
    write: false,
  });
  // A service worker keeps one address, at the root, so that it is found again and serves every page.
  const worker = await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: { offline: "web/offline/worker.ts" },
    outdir: OUT,
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
  });
  await esbuild.stop();
  outputFiles.push(layoutWorker);
  await mkdir(join(OUT, "assets"), { recursive: true });
  await mkdir(join(OUT, "samples"), { recursive: true });
  for (const name of SAMPLES) {
    await publish(join(OUT, "samples", name), await readFile(join(ROOT, "examples", name)));
  }
  await Promise.all(worker.outputFiles.map(({ path, contents }) => publish(path, contents)));
  await Promise.all(outputFiles.map(({ path, contents }) => publish(path, contents)));

  const addressOf = (path: string) => `/${relative(OUT, join(ROOT, path)).replaceAll("\\", "/")}`;
  let page = await readFile(join(ROOT, "web", "index.html"), "utf8");
  for (const [path, { entryPoint, inputs }] of Object.entries(metafile.outputs)) {
    const source = `./${basename(entryPoint ?? Object.keys(inputs)[0] ?? "")}`;
    if (source === "./main.tsx") {
      // Naming what the script imports lets the browser fetch all of it at once.
      const preloads = chunksOf(path, metafile)
        .map((chunk) => `  <link rel="modulepreload" href="${addressOf(chunk)}">\n  `);
      page = page.replace("</head>", `${preloads.join("")}</head>`);
    }
    page = page.replace(`"${source}"`, `"${addressOf(path)}"`);
  }
  await publish(join(OUT, "index.html"), page);

  const current = new Set(outputFiles.map(({ path }) => basename(path)));
  for (const name of await readdir(join(OUT, "assets"))) {
    if (!current.has(name.replace(/\.gz$/, ""))) {
      await rm(join(OUT, "assets", name), { force: true });
    }
  }
  return Object.keys(metafile.inputs);
}

if (import.meta.main) {
  await build();
}
