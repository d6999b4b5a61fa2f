/** Blobs in an S3-compatible bucket. */
import { type Bytes, type Hash, HASH_PATTERN } from "../functions/chain/hash.ts";
import type { ManagedBlobs } from "./blobs.ts";
import { elementsOf, s3Client, type S3Settings, textOf } from "./s3-client.ts";
import { OBJECTS, stageInParts, STAGING, type Upload } from "./staged-parts.ts";

export function s3Blobs(settings: S3Settings): ManagedBlobs {
  const send = s3Client(settings);

  async function put(hash: Hash, body: Bytes): Promise<void> {
    await send("PUT", OBJECTS + hash, { body });
  }

  async function copy(key: string, hash: Hash): Promise<void> {
    const headers = { "X-Amz-Copy-Source": `/${settings.bucket}/${settings.prefix}${key}` };
    if (await send("PUT", OBJECTS + hash, { headers }) === undefined) {
      throw new Error('The bucket cannot find an upload that it confirmed. Run "cairn doctor".');
    }
  }

  async function begin(key: string): Promise<Upload> {
    const begun = await send("POST", key, { query: { uploads: "" } });
    const query = { uploadId: textOf(begun?.bytes ?? "", "UploadId") };
    return {
      async uploadPart(partNumber, body) {
        const sent = await send("PUT", key, {
          query: { partNumber: `${partNumber}`, ...query },
          body,
        });
        return { partNumber, etag: sent?.headers.get("ETag") ?? "" };
      },
      async complete(parts) {
        const listed = parts.map(({ partNumber, etag }) =>
          `<Part><PartNumber>${partNumber}</PartNumber><ETag>${etag}</ETag></Part>`
        );
        const body = `<CompleteMultipartUpload>${listed.join("")}</CompleteMultipartUpload>`;
        await send("POST", key, { query, body }).catch(async (error) => {
          // A first try whose answer was lost leaves the object whole, and no upload to complete.
          if (await send("HEAD", key) === undefined) {
            throw error;
          }
        });
      },
      abort: async () => void await send("DELETE", key, { query }),
    };
  }

  async function* listFolder(
    folder: string,
  ): AsyncGenerator<{ name: string; size: number; writtenAt: number }> {
    const prefix = settings.prefix + folder;
    let after = "";
    while (true) {
      const query = { "list-type": "2", prefix, ...after && { "start-after": after } };
      const page = (await send("GET", "", { query }))?.bytes ?? "";
      for (const entry of elementsOf(page, "Contents")) {
        after = textOf(entry, "Key");
        yield {
          name: after.slice(prefix.length),
          size: Number(textOf(entry, "Size")),
          writtenAt: Date.parse(textOf(entry, "LastModified")),
        };
      }
      if (textOf(page, "IsTruncated") !== "true") {
        return;
      }
    }
  }

  const remove = async (key: string, signal?: AbortSignal) =>
    void await send("DELETE", key, { signal });

  return {
    location: `${settings.url}/${settings.prefix}`,
    mostUploads: 16,
    isLocal: false,
    put,
    stage: () => stageInParts({ put, begin, copy, delete: remove }),
    remove: (hash, signal) => remove(OBJECTS + hash, signal),

    async get(hash, range) {
      const headers = range && { Range: `bytes=${range.from}-${range.to - 1}` };
      const found = await send("GET", OBJECTS + hash, { headers });
      // 416 is for a range that starts past the end of a blob that has been cut short.
      return found?.status === 416 ? new Uint8Array() : found?.bytes;
    },

    async sizeOf(hash) {
      const found = await send("HEAD", OBJECTS + hash);
      return found && Number(found.headers.get("Content-Length"));
    },

    async *list() {
      for await (const { name, ...rest } of listFolder(OBJECTS)) {
        if (HASH_PATTERN.test(name)) {
          yield { hash: name, ...rest };
        }
      }
    },

    async dropStaged(before) {
      let freed = 0;
      for await (const { name, size, writtenAt } of listFolder(STAGING)) {
        if (writtenAt < before && /^[0-9a-f]+$/.test(name)) {
          await remove(STAGING + name);
          freed += size;
        }
      }
      return freed;
    },
  };
}
