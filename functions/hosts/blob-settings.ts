/** Where a machine keeps its blobs: in the data folder, or in the bucket that the operator names. */
import { join } from "node:path";
import type { ManagedBlobs } from "../../db/blobs.ts";
import { type Append, folderBlobs } from "../../db/folder-blobs.ts";
import { ProblemError } from "../chain/problem.ts";
import { readerOf, type Variables } from "./settings.ts";

/** Deno's `node:fs` writes on the calling thread, which has cells to compute. Its own call does not. */
const appendOnDeno: Append = (path, bytes, isNew) =>
  Deno.writeFile(path, bytes, { append: true, create: isNew, createNew: isNew });

export async function openBlobs(data: string, variables: Variables): Promise<ManagedBlobs> {
  const { text } = readerOf(variables);
  const bucket = text("CAIRN_S3_BUCKET");
  if (bucket === undefined && text("CAIRN_S3_ENDPOINT") === undefined) {
    return folderBlobs(join(data, "blobs"), "Deno" in globalThis ? appendOnDeno : undefined);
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
