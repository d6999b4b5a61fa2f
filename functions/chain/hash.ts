import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { canonical, type JsonObject } from "./canonical.ts";

/** The name of an object: the SHA-256 of its bytes, in lowercase hex. */
export type Hash = string;

export type Bytes = Uint8Array<ArrayBuffer>;

export const HASH_PATTERN = /^[0-9a-f]{64}$/;

const encoder = new TextEncoder();

/** A server's own hashing is many times as fast. A browser has none. */
const native = globalThis.process?.getBuiltinModule?.("node:crypto");

/**
 * Hashes a small object. It is synchronous, so that cell states are a plain function, and needs no
 * `crypto.subtle`, which a phone lacks when it opens a server over plain HTTP.
 */
export function hashBytes(bytes: Uint8Array): Hash {
  return native?.createHash("sha256").update(bytes).digest("hex") ?? bytesToHex(sha256(bytes));
}

export function encodeObject(object: JsonObject): Bytes {
  return encoder.encode(canonical(object));
}

export function hashObject(object: JsonObject): Hash {
  return hashBytes(encodeObject(object));
}
