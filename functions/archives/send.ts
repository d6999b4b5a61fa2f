/** Writes an archive of a workflow's branches. */
import { heldKinds } from "../../db/holdings.ts";
import { type ObjectStore, piecesOf } from "../../db/object-store.ts";
import type { Branch, Workflow } from "../../db/workflows.ts";
import { type Bytes, encodeObject, type Hash } from "../chain/hash.ts";
import type { Reference } from "../chain/references.ts";
import type { Services } from "../execute/services.ts";
import { presentSnapshot } from "../execute/snapshot-states.ts";
import { type Contents, CONTENTS_NAME, isRaw, needsOf, pathOf, rootsOf, walk } from "./format.ts";
import { type TarEntry, tarOf } from "./tar.ts";

export type Sending = {
  readonly branches: readonly Branch[];
  /** Whether each head's snapshot goes too, with its results and their data. */
  readonly results: boolean;
  /** Revisions and snapshots that the receiver has. One that the workflow lacks is passed over. */
  readonly have?: readonly Hash[];
  progress?(objects: number, of: number): void;
};

/** All that an archive of these would have, by path. */
async function reachedFrom(
  objects: ObjectStore,
  roots: readonly Reference[],
): Promise<Map<string, Reference>> {
  const reached = new Map<string, Reference>();
  await walk(roots, async (level) => {
    level.forEach((reference) => reached.set(pathOf(reference), reference));
    const texts = await Promise.all(
      level.filter((one) => !isRaw(one)).map(({ hash }) => objects.read(hash)),
    );
    return texts.flatMap((bytes) => needsOf(JSON.parse(new TextDecoder().decode(bytes))));
  });
  return reached;
}

export async function sendArchive(
  services: Services,
  workflow: Workflow,
  { branches, results, have = [], progress }: Sending,
): Promise<{ stream: ReadableStream<Bytes>; objects: number; bytes: number; contents: Contents }> {
  const { catalog, objects } = services;
  const contents: Contents = { kind: "archive", v: 1, title: workflow.title, branches: [] };
  for (const branch of branches) {
    const snapshot = results ? await presentSnapshot(services, { workflow, branch }) : undefined;
    contents.branches.push({ name: branch.name, head: branch.head, snapshot });
  }
  const shared = (await heldKinds(catalog, workflow.id, have))
    .filter(({ kind }) => kind === "revision" || kind === "snapshot");
  const theirs = await reachedFrom(objects, shared);
  const lacking = [...await reachedFrom(objects, rootsOf(contents))]
    .filter(([path]) => !theirs.has(path));
  const sizes: number[] = [];
  for (let start = 0; start < lacking.length; start += 1000) {
    const some = lacking.slice(start, start + 1000);
    sizes.push(...await Promise.all(some.map(([, { hash }]) => objects.sizeOf(hash))));
  }

  async function* entries(): AsyncGenerator<TarEntry> {
    const listing = encodeObject(contents);
    yield { name: CONTENTS_NAME, size: listing.length, pieces: [listing] };
    for (const [index, [name, reference]] of lacking.entries()) {
      progress?.(index + 1, lacking.length);
      const size = sizes[index];
      const pieces = isRaw(reference)
        ? piecesOf(objects, reference.hash, size)
        : [await objects.read(reference.hash)];
      yield { name, size, pieces };
    }
  }
  const bytes = sizes.reduce((sum, size) => sum + size, 0);
  return { stream: tarOf(entries()), objects: lacking.length, bytes, contents };
}
