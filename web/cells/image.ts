import type { Hash } from "../../functions/chain/hash.ts";
import type { Objects } from "../objects.ts";

/** Not a `blob:` address, which is of our origin: an SVG opened from it would be a page of ours. */
export function dataAddress(content: BlobPart, type: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(new Blob([content], { type }));
  });
}

export async function imageAddress(objects: Objects, hash: Hash, type: string): Promise<string> {
  return dataAddress(await objects.bytes(hash, "image"), type);
}
