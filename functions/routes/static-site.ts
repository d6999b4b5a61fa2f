/** A snapshot as files that any host can serve: the shared page, and every answer that it needs. */
import { piecesOf } from "../../db/object-store.ts";
import type { Workflow } from "../../db/workflows.ts";
import { plainPage, WIDEST_PAGE } from "../browse/page.ts";
import { profileTable } from "../browse/profile.ts";
import { BoundedCache } from "../chain/cache.ts";
import type { Hash } from "../chain/hash.ts";
import { ProblemError } from "../chain/problem.ts";
import { type Reference, referencesOf } from "../chain/references.ts";
import { SITE_PAGE_ROWS, SITE_PATHS } from "../chain/site-paths.ts";
import { readObject } from "../chain/store.ts";
import { chartSvg } from "../drawing/svg.ts";
import { CHART_WIDTHS } from "../drawing/conventions.ts";
import { readDraft } from "../execute/revisions.ts";
import type { Services } from "../execute/services.ts";
import { pageOf } from "../formats/page.ts";
import { WRITERS } from "../formats/write.ts";
import { type ChunkSource, openTable } from "../table/stored.ts";
import { PAGE_POLICY, withHead } from "./page-head.ts";
import { readingOf } from "./share-view.ts";

export type SiteFile = {
  readonly path: string;
  readonly body: string | Uint8Array | AsyncIterable<Uint8Array>;
};

type Files = AsyncGenerator<SiteFile>;

async function* tableFiles(hash: Hash, source: ChunkSource): Files {
  const table = await openTable(hash, source);
  for (let offset = 0; offset === 0 || offset < table.rows; offset += SITE_PAGE_ROWS) {
    const page = await plainPage(table, offset, SITE_PAGE_ROWS);
    yield { path: SITE_PATHS.page(hash, offset), body: JSON.stringify(page) };
  }
  const columns = table.columns.slice(0, WIDEST_PAGE);
  const profile = await profileTable(table, { reserve() {} }, { top: 10 }, columns);
  yield { path: SITE_PATHS.profile(hash), body: JSON.stringify(profile) };
  yield { path: SITE_PATHS.csv(hash), body: WRITERS.csv.write(table, pageOf(table)) };
}

async function* chartFiles(hash: Hash, source: ChunkSource): Files {
  const chart = await readObject(source.reader, hash, "chart");
  try {
    for (const width of CHART_WIDTHS) {
      yield { path: SITE_PATHS.chart(hash, width), body: await chartSvg(chart, source, width) };
    }
  } catch (error) {
    // The page says that this one chart is missing, and the rest of it stands.
    if (!(error instanceof ProblemError)) {
      throw error;
    }
  }
}

/** What a share would reach, but for chunks: their rows are written as pages. */
async function* objectFiles({ objects }: Services, snapshot: Hash): Files {
  const source: ChunkSource = { reader: objects, cache: new BoundedCache(256 << 20) };
  const reached = new Map<string, Reference>([["", { hash: snapshot, kind: "snapshot" }]]);
  const written = new Set<Hash>();
  for (const { hash, kind } of reached.values()) {
    if (kind === "chunk") {
      continue;
    }
    if (!written.has(hash)) {
      written.add(hash);
      const body = piecesOf(objects, hash, await objects.sizeOf(hash));
      yield { path: SITE_PATHS.object(hash), body };
    }
    if (kind === "table") {
      yield* tableFiles(hash, source);
    } else if (kind === "chart") {
      yield* chartFiles(hash, source);
    }
    if (kind !== "file") {
      for (const reference of referencesOf(await readObject(objects, hash, kind))) {
        reached.set(`${reference.kind} ${reference.hash}`, reference);
      }
    }
  }
}

/** `page` is the built `index.html`. The app's assets belong beside these files, in `assets/`. */
export async function* siteFiles(
  services: Services,
  site: { snapshot: Hash; title?: string; workflow: Workflow },
  page: string,
): Files {
  const { snapshot, workflow, title = workflow.title } = site;
  const { revision } = await readObject(services.objects, snapshot, "snapshot");
  const { draft } = await readDraft(services, revision);
  const tags = [
    `<meta http-equiv="Content-Security-Policy" content="${PAGE_POLICY}">`,
    '<meta name="cairn-site">',
  ];
  const relative = page.replaceAll('"/assets/', '"./assets/');
  const head = { title, draft, tags, address: SITE_PATHS.reading };
  yield { path: "index.html", body: withHead(relative, head) };
  const reading = await readingOf(services, snapshot, { ...workflow, title });
  yield { path: SITE_PATHS.reading, body: JSON.stringify(reading) };
  yield* objectFiles(services, snapshot);
}
