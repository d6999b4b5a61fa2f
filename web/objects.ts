/** The browser's objects. None is used before its bytes have been checked against its hash. */
import { createContext } from "preact";
import { type Draft, draftOf } from "../functions/chain/draft.ts";
import { type Hash, hashBytes } from "../functions/chain/hash.ts";
import type { ColumnProfile, PlainValue, RowPage, TableProfile } from "../functions/chain/page.ts";
import type { ChainObject } from "../functions/chain/references.ts";
import { type ObjectOfKind, parseObject } from "../functions/chain/store.ts";
import { fetchAt } from "./api.ts";
import { apiAddress, type Query, serverSource, type Source } from "./source.ts";

/** What the server sent is not what the hash chain says. */
export class TamperError extends Error {}

export type Row = Readonly<Record<string, PlainValue>>;

const encoder = new TextEncoder();

const REMEMBERED_VIEWS = 60;

export class Objects {
  readonly source: Source;
  private readonly known = new Map<Hash, Uint8Array<ArrayBuffer>>();
  private readonly views = new Map<string, Promise<string>>();

  constructor(source = serverSource()) {
    this.source = source;
  }

  /** Takes the objects that came along with an answer. */
  add(texts: Readonly<Record<Hash, string>>): void {
    for (const [hash, text] of Object.entries(texts)) {
      this.known.set(hash, encoder.encode(text));
    }
  }

  async bytes(hash: Hash, what = "object"): Promise<Uint8Array<ArrayBuffer>> {
    const bytes = this.known.get(hash) ??
      new Uint8Array(await (await fetchAt(this.source.object(hash))).arrayBuffer());
    if (hashBytes(bytes) !== hash) {
      this.known.delete(hash);
      throw new TamperError(`The ${what} ${hash.slice(0, 12)}… does not match its hash.`);
    }
    this.known.set(hash, bytes);
    return bytes;
  }

  async read<Kind extends ChainObject["kind"]>(
    hash: Hash,
    kind: Kind,
  ): Promise<ObjectOfKind<Kind>> {
    return parseObject(await this.bytes(hash, kind), kind);
  }

  async draft(hash: Hash): Promise<Draft> {
    const revision = await this.read(hash, "revision");
    return draftOf(
      revision,
      await Promise.all(revision.cells.map(({ cell }) => this.read(cell, "cell"))),
    );
  }

  /** Rows are decoded by the server, which checks each chunk against its hash as it reads it. */
  async page(table: Hash, offset = 0, view?: Query): Promise<RowPage> {
    return JSON.parse(await this.view(this.source.page(table, offset, view)));
  }

  /** Some rows as objects; all of them, without a limit. */
  async rows(table: Hash, offset = 0, limit = Infinity): Promise<Row[]> {
    const rows: Row[] = [];
    for (let end = offset + limit; offset + rows.length < end;) {
      const page = await this.page(table, offset + rows.length);
      end = Math.min(end, page.total);
      for (const { values } of page.rows) {
        rows.push(Object.fromEntries(page.columns.map(({ name }, at) => [name, values[at]])));
      }
    }
    return rows.slice(0, limit);
  }

  /** The profiles of a table's first columns, or else of one column at least. */
  async profiles(table: Hash, column?: number): Promise<readonly ColumnProfile[]> {
    const profile: TableProfile = JSON.parse(await this.view(this.source.profile(table, column)));
    return profile.columns;
  }

  drawing(chart: Hash, width: number): Promise<string> {
    return this.view(this.source.chart(chart, width));
  }

  /** The address of something on the server. */
  address(path: string, query?: Query): string {
    return apiAddress(path, query);
  }

  /** What the server made of an object. It never changes, so the last few are remembered. */
  private view(address: string): Promise<string> {
    const text = this.views.get(address) ?? fetchAt(address).then((response) => response.text());
    text.catch(() => this.views.delete(address));
    this.views.delete(address);
    this.views.set(address, text);
    if (this.views.size > REMEMBERED_VIEWS) {
      this.views.delete([...this.views.keys()][0]);
    }
    return text;
  }
}

export const ObjectsContext = createContext(new Objects());
