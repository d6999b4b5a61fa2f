/** Where a machine keeps its blobs: in the data folder, or in the bucket that the operator names. */
import { join } from "node:path";
import type { ManagedBlobs } from "../../db/blobs.ts";
import { folderBlobs } from "../../db/folder-blobs.ts";
import type { Opener } from "../../db/open-files.ts";
import { ProblemError } from "../chain/problem.ts";
import { readerOf, type Variables } from "./settings.ts";

/** Deno's `node:fs` reads and writes on the calling thread. Its own calls do not, and copy nothing. */
const openOnDeno: Opener = (path, purpose) => {
  const isRead = purpose === "read";
  const file = Deno.openSync(path, {
    read: isRead,
    write: !isRead,
    createNew: purpose === "create",
  });
  return {
    async read(into, position) {
      file.seekSync(position, Deno.SeekMode.Start);
      return await file.read(into) ?? 0;
    },
    write: (bytes) => file.write(bytes),
    flush: () => file.syncData(),
    size: () => file.statSync().size,
    close: () => file.close(),
  };
};

export async function openBlobs(data: string, variables: Variables): Promise<ManagedBlobs> {
  const { text } = readerOf(variables);
  const bucket = text("CAIRN_S3_BUCKET");
  if (bucket === undefined && text("CAIRN_S3_ENDPOINT") === undefined) {
    return folderBlobs(join(data, "blobs"), "Deno" in globalThis ? openOnDeno : undefined);
  }
  function required(name: string, pattern = /^\S+$/, example = "text without spaces"): string {
    const value = text(name);
    if (value === undefined || !pattern.test(value)) {
      throw new ProblemError(`To keep blobs in a bucket, set ${name} to ${example}.`);
    }
    return value;
  }
  const name = required("CAIRN_S3_BUCKET", /^[\w.-]+$/, "its name, such as cairn-blobs");
  const endpoint = required(
    "CAIRN_S3_ENDPOINT",
    /^https?:\/\/[^\s?#@]+$/,
    "an address such as https://s3.eu-west-1.amazonaws.com",
  ).replace(/\/+$/, "");
  const folder = text("CAIRN_S3_PREFIX") &&
    required("CAIRN_S3_PREFIX", /^(?:\w[\w.-]*\/)*\w[\w.-]*\/?$/, "a folder, such as cairn/");
  const { s3Blobs } = await import("../../db/s3-blobs.ts");
  return s3Blobs({
    bucket: name,
    url: endpoint.includes("{bucket}") ? endpoint.replace("{bucket}", name) : `${endpoint}/${name}`,
    prefix: folder?.replace(/\/?$/, "/") ?? "",
    region: text("CAIRN_S3_REGION") ?? "us-east-1",
    accessKeyId: required("CAIRN_S3_KEY_ID"),
    secretAccessKey: required("CAIRN_S3_SECRET"),
    sessionToken: text("CAIRN_S3_SESSION_TOKEN"),
  });
}
