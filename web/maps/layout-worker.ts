/** Graphviz runs here, so that the page keeps answering, and need not be allowed WebAssembly. */
import type { GraphArtifact } from "../../functions/chain/artifacts.ts";
import { type Layout, layOut } from "../../functions/drawing/map-layout.ts";
import { layOutNarrow } from "../../functions/drawing/map-narrow.ts";

export type Question = { readonly graph: GraphArtifact; readonly isNarrow: boolean };

export type Answer = { readonly layout: Layout } | { readonly error: string };

addEventListener("message", async ({ data }: MessageEvent<Question>) => {
  const answer: Answer = await (data.isNarrow ? layOutNarrow : layOut)(data.graph)
    .then((layout) => ({ layout }), (error: Error) => ({ error: error.message }));
  postMessage(answer);
});
