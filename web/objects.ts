/** The browser's objects. None is used before its bytes have been checked against its hash. */
import { createContext } from "preact";
import { type Draft, draftOf } from "../functions/chain/draft.ts";
import { type Hash, hashBytes } from "../functions/chain/hash.ts";
import type { ChainObject } from "../functions/chain/references.ts";
import { type ObjectOfKind, parseObject } from "../functions/chain/store.ts";
import { API, getJson, request } from "./api.ts";

/** What the server sent is not what the hash chain says. */
export class TamperError extends Error {}

export type Row = Readonly<Record<string, null | boolean | number | string>>;

const encoder = new TextEncoder();

export class Objects {
  private readonly share?: string;
  private readonly known = new Map<Hash, Uint8Array>();

  constructor(share?: string) {
    this.share = share;
  }

  /** Takes the objects that came along with an answer. */
  add(texts: Readonly<Record<Hash, string>>): void {
    for (const [hash, text] of Object.entries(texts)) {
      this.known.set(hash, encoder.encode(text));
    }
  }

  async read<Kind extends ChainObject["kind"]>(
    hash: Hash,
    kind: Kind,
  ): Promise<ObjectOfKind<Kind>> {
    const bytes = this.known.get(hash) ??
      new Uint8Array(await (await request(this.path(`/objects/${hash}`))).arrayBuffer());
    if (hashBytes(bytes) !== hash) {
      this.known.delete(hash);
      throw new TamperError(`The ${kind} ${hash.slice(0, 12)}… does not match its hash.`);
    }
    this.known.set(hash, bytes);
    return parseObject(bytes, kind);
  }

  async draft(hash: Hash): Promise<Draft> {
    const revision = await this.read(hash, "revision");
    return draftOf(
      revision,
      await Promise.all(revision.cells.map(({ cell }) => this.read(cell, "cell"))),
    );
  }

  /** Rows are decoded by the server, which checks each chunk against its hash as it reads it. */
  rows(table: Hash, offset = 0, limit?: number): Promise<Row[]> {
    const page = limit === undefined ? {} : { offset: String(offset), limit: String(limit) };
    return getJson(this.path(`/tables/${table}`, page));
  }

  /** The address of a download. */
  address(path: string, query?: Record<string, string>): string {
    return API + this.path(path, query);
  }

  private path(path: string, query: Record<string, string | undefined> = {}): string {
    const pairs = Object.entries({ ...query, share: this.share })
      .flatMap(([name, value]) => value === undefined ? [] : [[name, value]]);
    return pairs.length === 0 ? path : `${path}?${new URLSearchParams(pairs)}`;
  }
}

export const ObjectsContext = createContext(new Objects());
