/** Graphviz runs here, so that the page keeps answering, and need not be allowed WebAssembly. */
import type { GraphArtifact } from "../../functions/chain/artifacts.ts";
import { type Layout, layOut } from "../../functions/drawing/map-layout.ts";

export type Answer = { readonly layout: Layout } | { readonly error: string };

addEventListener("message", async ({ data }: MessageEvent<GraphArtifact>) => {
  const answer: Answer = await layOut(data)
    .then((layout) => ({ layout }), (error: Error) => ({ error: error.message }));
  postMessage(answer);
});
