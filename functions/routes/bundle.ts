/** The small objects that a page needs, sent along with the answer that names them. */
import type { Hash } from "../chain/hash.ts";
import type { Result } from "../chain/objects.ts";
import type { ObjectReader } from "../chain/store.ts";

const decoder = new TextDecoder();

/** Larger objects are left for the browser to fetch when it shows them. */
const LARGEST_ARTIFACT_BYTES = 16 * 1024;

/** The texts of these objects, and of the small artifacts of these results. */
export async function bundleOf(
  objects: ObjectReader & { sizeOf(hash: Hash): Promise<number> },
  hashes: readonly Hash[],
  results: readonly Result[],
): Promise<Record<Hash, string>> {
  const artifacts = results.flatMap(({ outputs, kinds }) =>
    Object.keys(outputs).filter((role) => kinds[role] !== "file").map((role) => outputs[role])
  );
  const entryOf = async (hash: Hash) => [[hash, decoder.decode(await objects.read(hash))]];
  // One damaged artifact is reported where it is shown, and does not take the page with it.
  const smallEntryOf = (hash: Hash) =>
    objects.sizeOf(hash).then((size) => size > LARGEST_ARTIFACT_BYTES ? [] : entryOf(hash))
      .catch(() => []);
  const entries = await Promise.all([
    ...[...new Set(hashes)].map(entryOf),
    ...[...new Set(artifacts)].map(smallEntryOf),
  ]);
  return Object.fromEntries(entries.flat());
}
