import { commit } from "../../db/catalog.ts";
import { hold } from "../../db/holdings.ts";
import { QUOTA_FULL, roomOf } from "../../db/usage.ts";
import { ProblemError } from "../chain/problem.ts";
import type { Download } from "../commands/data/fetch-request.ts";
import type { Fetched, Network } from "../network/guarded-fetch.ts";
import type { Asker } from "./answers.ts";

/**
 * Answers `fetch`: streams what an address holds into the store. The workflow then holds the file,
 * so that it counts in the owner's quota as an uploaded one does.
 */
export function fetchAnswer(
  network: () => Promise<Network>,
  usualQuotaBytes = Infinity,
): (request: { readonly url: string }, asker: Asker) => Promise<Download> {
  return async (request, { batch, services: { catalog }, workflow, signal, progress }) => {
    const room = await roomOf(catalog, workflow.owner, usualQuotaBytes);
    const { guardedFetch } = await import("../network/guarded-fetch.ts");
    return guardedFetch(request.url, { ...await network(), signal }, async (fetched) => {
      const file = await batch.writeFile(metered(fetched, room, progress));
      // The command reads the file through the catalog, before its own result is committed.
      await commit(catalog, [
        ...await batch.statements(),
        hold(catalog, workflow.id, { hash: file.hash, kind: "file" }),
      ]);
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

async function* metered(
  { headers, body }: Fetched,
  room: number,
  progress: Asker["progress"],
): AsyncGenerator<Uint8Array> {
  const expected = Number(headers.get("Content-Length"));
  let size = 0;
  for await (const piece of body) {
    size += piece.length;
    if (Math.max(size, expected) > room) {
      throw new ProblemError(QUOTA_FULL.message, QUOTA_FULL);
    }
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
