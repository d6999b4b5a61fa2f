/**
 * The app uses only marked's lexer, but the published bundle sets up its parser and renderer as it
 * loads, so nothing can be shaken out of it. The modules themselves are in its source map.
 */
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { posix } from "node:path";
import type { Plugin } from "esbuild";

type SourceMap = { sources: string[]; sourcesContent: string[] };

const namespace = "marked";
const ENTRY = 'export { _Lexer as Lexer } from "./Lexer.ts";';

export const markedLexer: Plugin = {
  name: "marked-lexer",
  async setup(build) {
    const bundle = createRequire(import.meta.url).resolve("marked");
    const map: SourceMap = JSON.parse(await readFile(`${bundle}.map`, "utf8"));
    const modules = new Map(
      map.sources.map((source, at) => [posix.basename(source), map.sourcesContent[at]]),
    );
    modules.set("marked", ENTRY);
    build.onResolve({ filter: /^marked$/ }, ({ path }) => ({ path, namespace }));
    build.onResolve({ filter: /^\.\//, namespace }, ({ path }) => ({
      path: posix.basename(path),
      namespace,
    }));
    build.onLoad({ filter: /./, namespace }, ({ path }) => ({
      contents: modules.get(path),
      loader: "ts",
    }));
  },
};
