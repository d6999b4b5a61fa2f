import { commit } from "../../db/catalog.ts";
import type { Download } from "../commands/data/fetch-request.ts";
import type { Fetched, Network } from "../network/guarded-fetch.ts";
import type { Asker } from "./answers.ts";

/** Answers `fetch`: streams what an address holds into the store. */
export function fetchAnswer(
  network: () => Promise<Network>,
): (request: { readonly url: string }, asker: Asker) => Promise<Download> {
  return async (request, { batch, services, signal, progress }) => {
    const { guardedFetch } = await import("../network/guarded-fetch.ts");
    return guardedFetch(request.url, { ...await network(), signal }, async (fetched) => {
      const file = await batch.writeFile(withProgress(fetched, progress));
      // The command reads the file through the catalog, before its own result is committed.
      await commit(services.catalog, await batch.statements());
      const type = fetched.headers.get("Content-Type")?.toLowerCase();
      return {
        ...file,
        url: fetched.url.href,
        name: nameOf(fetched),
        mediaType: type?.split(";")[0].trim(),
        charset: /;\s*charset="?([\w-]+)/.exec(type ?? "")?.[1],
      };
    });
  };
}

async function* withProgress(
  { headers, body }: Fetched,
  progress: Asker["progress"],
): AsyncGenerator<Uint8Array> {
  const expected = Number(headers.get("Content-Length"));
  let size = 0;
  for await (const piece of body) {
    size += piece.length;
    if (expected > 0) {
      progress(Math.min(1, size / expected));
    }
    yield piece;
  }
}

function nameOf({ url, headers }: Fetched): string {
  const disposition = headers.get("Content-Disposition") ?? "";
  const stated = /filename\*?=(?:utf-8'')?"?([^";]+)/i.exec(disposition)?.[1];
  return stated ?? url.pathname.slice(url.pathname.lastIndexOf("/") + 1);
}
