import type { Bytes, Hash } from "./hash.ts";
import type { ChainObject } from "./references.ts";

export type ObjectOfKind<Kind extends ChainObject["kind"]> = Extract<ChainObject, { kind: Kind }>;

/** Gives the bytes that a hash names, checked against it. A known size saves a look-up. */
export type ObjectReader = {
  read(hash: Hash, size?: number): Promise<Bytes>;
};

export type ObjectWriter = {
  writeBytes(bytes: Bytes): Promise<Hash>;
  writeObject(object: ChainObject): Promise<Hash>;
};

const decoder = new TextDecoder();

/** Parses an object that Cairn wrote, having checked that it is of a kind and version we know. */
export function parseObject<Kind extends ChainObject["kind"]>(
  source: Uint8Array | string,
  kind: Kind,
): ObjectOfKind<Kind> {
  const object = JSON.parse(typeof source === "string" ? source : decoder.decode(source));
  if (object?.kind !== kind) {
    throw new TypeError(`Expected an object of the kind "${kind}".`);
  }
  if (object.v !== 1) {
    throw new TypeError(`This ${kind} was written by a later Cairn (format ${object.v}).`);
  }
  return object;
}

export async function readObject<Kind extends ChainObject["kind"]>(
  reader: ObjectReader,
  hash: Hash,
  kind: Kind,
): Promise<ObjectOfKind<Kind>> {
  return parseObject(await reader.read(hash), kind);
}
