/** Has maps laid out, one at a time, by a worker that is fetched when the first is needed. */
import type { GraphArtifact } from "../../functions/chain/artifacts.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Layout } from "../../functions/drawing/map-layout.ts";
import type { Objects } from "../objects.ts";
import type { Answer, Question } from "./layout-worker.ts";

/** The build writes the worker's file name here. It lies beside this chunk. */
declare const LAYOUT_WORKER: string;

export type OpenedMap = { readonly graph: GraphArtifact; readonly layout: Layout };

const LONGEST_SECONDS = 120;
const REMEMBERED = 60;

const layouts = new Map<string, Promise<Layout>>();
let worker: Worker | undefined;
let last: Promise<unknown> = Promise.resolve();

function ask(question: Question): Promise<Layout> {
  const asked = worker ??= new Worker(new URL(LAYOUT_WORKER, import.meta.url));
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => fail("This map takes too long to lay out. Try another layout, or fewer links."),
      1000 * LONGEST_SECONDS,
    );
    function fail(message: string): void {
      clearTimeout(timer);
      asked.terminate();
      worker = undefined;
      reject(new Error(message));
    }
    asked.onerror = (event) => {
      event.preventDefault();
      fail("What draws maps could not be loaded. Check the connection.");
    };
    asked.onmessage = ({ data }: MessageEvent<Answer>) => {
      clearTimeout(timer);
      return "layout" in data ? resolve(data.layout) : fail(data.error);
    };
    asked.postMessage(question);
  });
}

export async function openMap(objects: Objects, hash: Hash, isNarrow = false): Promise<OpenedMap> {
  const graph = await objects.read(hash, "graph");
  if (graph.edges.length === 0) {
    return { graph, layout: { size: [0, 0], nodes: [], edges: [] } };
  }
  const name = `${hash} ${isNarrow}`;
  const layout = layouts.get(name) ?? last.then(() => ask({ graph, isNarrow }));
  if (!layouts.has(name)) {
    layouts.set(name, layout);
    last = layout.catch(() => layouts.delete(name));
  }
  if (layouts.size > REMEMBERED) {
    layouts.delete([...layouts.keys()][0]);
  }
  return { graph, layout: await layout };
}
