import { ProblemError } from "../chain/problem.ts";
import type { Page, PageRequest } from "../commands/models/page-request.ts";
import { joinBytes } from "../formats/source.ts";
import type { Network, Transport } from "../network/guarded-fetch.ts";
import { sleep } from "../network/sleep.ts";
import type { Asker } from "./answers.ts";

const LARGEST_PAGE_BYTES = 5 << 20;

const TEXT_TYPES = [undefined, "text/html", "application/xhtml+xml", "text/plain"];

async function bytesOf(body: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of body) {
    size += piece.length;
    if (size > LARGEST_PAGE_BYTES) {
      throw new ProblemError(`The page holds more than ${LARGEST_PAGE_BYTES >> 20} MB.`);
    }
    pieces.push(piece);
  }
  return joinBytes(pieces);
}

/** Answers `page`, under the guards of `load`. */
export function pageAnswer(
  network: () => Promise<Network>,
): (request: PageRequest, asker: Asker) => Promise<Page> {
  return async ({ url, pauseMs }, { signal }) => {
    const { guardedFetch } = await import("../network/guarded-fetch.ts");
    const { policy, transport } = await network();
    let status = 0;
    // The command judges every status itself: a redirect may lead off the site, or against robots.txt.
    const oneHop: Transport = {
      resolve: transport.resolve,
      async get(address, request) {
        const reply = await transport.get(address, request);
        status = reply.status;
        return { ...reply, status: 200 };
      },
    };
    await sleep(pauseMs, signal);
    return guardedFetch(url, { policy, transport: oneHop, signal }, async ({ headers, body }) => {
      const type = headers.get("Content-Type")?.toLowerCase();
      const mediaType = type?.split(";")[0].trim();
      const isRead = status >= 200 && status < 300 && TEXT_TYPES.includes(mediaType);
      return {
        status,
        mediaType,
        location: headers.get("Location") ?? undefined,
        charset: /;\s*charset="?([\w-]+)/.exec(type ?? "")?.[1],
        bytes: isRead ? await bytesOf(body) : undefined,
      };
    });
  };
}
