/**
 * Stores an archive's objects, and checks that it is whole. Naming a hash grants nothing: all that
 * the archive needs must be in it, or be the receiving workflow's already. What else the store has
 * is never looked at, so the answer is the same whether or not another account has an object.
 */
import { commit } from "../../db/catalog.ts";
import { CLAIMS } from "../../db/claims.ts";
import { heldKinds } from "../../db/holdings.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import type { Hash } from "../chain/hash.ts";
import type { StoredFile } from "../chain/objects.ts";
import type { Reference } from "../chain/references.ts";
import type { Services } from "../execute/services.ts";
import { joinBytes } from "../formats/source.ts";
import { checkedObject } from "./checks.ts";
import {
  type Contents,
  CONTENTS_NAME,
  contentsSchema,
  isRaw,
  needsOf,
  rootsOf,
  unsound,
  walk,
} from "./format.ts";
import { entriesOf, type TarEntry } from "./tar.ts";

export type Unpacked = {
  readonly contents: Contents;
  /** Those that it brought, of the branches' histories. */
  readonly revisions: readonly Hash[];
  readonly objects: number;
  readonly bytes: number;
};

type Arrival = { readonly kind: string; readonly needs: Reference[]; readonly files: StoredFile[] };

const LARGEST_JSON_BYTES = 32 << 20;

async function bytesOf({ name, size, pieces }: TarEntry): Promise<Uint8Array> {
  if (size > LARGEST_JSON_BYTES) {
    throw unsound(`${name} is larger than ${LARGEST_JSON_BYTES >> 20} MB`);
  }
  return joinBytes(await Array.fromAsync(pieces));
}

function parseContents(bytes: Uint8Array): Contents {
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw unsound(`${CONTENTS_NAME} is not JSON`);
  }
  const { data, error } = contentsSchema.safeParse(json);
  if (data === undefined) {
    throw unsound(
      `in ${CONTENTS_NAME}, ${error.issues[0].path.join(".")}: ${error.issues[0].message}`,
    );
  }
  return data;
}

/** Nothing is held yet, so `gc` takes it all if it goes no further. */
export async function unpack(
  services: Services,
  workflow: string,
  source: AsyncIterable<Uint8Array>,
  progress?: (objects: number) => void,
): Promise<Unpacked> {
  const { catalog } = services;
  const batch = new ObjectBatch(services.objects);
  const arrivals = new Map<Hash, Arrival>();
  const sizes = new Map<Hash, number>();
  let contents: Contents | undefined;
  let objects = 0;
  let bytes = 0;
  try {
    for await (const entry of entriesOf(source)) {
      const [, hash, isJson] = /^objects\/([0-9a-f]{64})(\.json)?$/.exec(entry.name) ?? [];
      if (entry.name === CONTENTS_NAME) {
        contents = parseContents(await bytesOf(entry));
        continue;
      }
      if (hash === undefined) {
        throw unsound(`it has "${entry.name.slice(0, 100)}", which is no part of a Cairn archive`);
      }
      if (isJson) {
        const object = checkedObject(hash, await bytesOf(entry));
        const files = object.kind === "revision" ? Object.values(object.files) : [];
        arrivals.set(hash, { kind: object.kind, needs: needsOf(object), files });
        await batch.writeObject(object);
      } else if ((await batch.writeFile(entry.pieces)).hash === hash) {
        sizes.set(hash, entry.size);
      } else {
        throw unsound(`the object ${hash} does not match its hash`);
      }
      bytes += entry.size;
      objects++;
      progress?.(objects);
    }
  } finally {
    await batch.abandon();
  }
  if (contents === undefined) {
    throw unsound(`it has no ${CONTENTS_NAME}`);
  }

  const revisions: Hash[] = [];
  const hasArrived = (reference: Reference) =>
    isRaw(reference)
      ? sizes.has(reference.hash)
      : arrivals.get(reference.hash)?.kind === reference.kind;
  await walk(rootsOf(contents), async (level) => {
    await requireHeld(services, workflow, level.filter((reference) => !hasArrived(reference)));
    const arrived = level.filter((reference) => !isRaw(reference) && hasArrived(reference));
    revisions.push(...arrived.filter(({ kind }) => kind === "revision").map(({ hash }) => hash));
    return arrived.flatMap(({ hash }) => arrivals.get(hash)?.needs ?? []);
  });
  for (const { hash, size } of revisions.flatMap((hash) => arrivals.get(hash)?.files ?? [])) {
    sizes.set(hash, sizes.get(hash) ?? await services.objects.sizeOf(hash));
    if (sizes.get(hash) !== size) {
      throw unsound(`a revision gives the wrong size for the file ${hash}`);
    }
  }
  await commit(catalog, await batch.statements());
  return { contents, revisions, objects, bytes };
}

/** What is held has all that it needs. A claim's revisions are its workflow's too. */
async function requireHeld(
  { catalog }: Services,
  workflow: string,
  references: readonly Reference[],
): Promise<void> {
  if (references.length === 0) {
    return;
  }
  const hashes = references.map(({ hash }) => hash);
  const held = await Promise.all(
    [workflow, CLAIMS + workflow].map((holder) => heldKinds(catalog, holder, hashes)),
  );
  const paths = new Set(held.flat().map((one) => isRaw(one) ? one.hash : one.hash + one.kind));
  const lacking = references.find((one) => !paths.has(isRaw(one) ? one.hash : one.hash + one.kind));
  if (lacking !== undefined) {
    throw unsound(`it needs the ${lacking.kind} ${lacking.hash}, which is not in it`);
  }
}
