/** Moves the objects of one job between its server and the runner's own store. */
import { commit } from "../../db/catalog.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { type ObjectStore, piecesOf } from "../../db/object-store.ts";
import { inParallel } from "../../db/parallel.ts";
import { walk } from "../../functions/archives/format.ts";
import { type Draft, draftOf } from "../../functions/chain/draft.ts";
import { type Bytes, type Hash, hashBytes } from "../../functions/chain/hash.ts";
import type { Cell } from "../../functions/chain/objects.ts";
import { type Reference, referencesOf } from "../../functions/chain/references.ts";
import { readObject } from "../../functions/chain/store.ts";
import { patiently, type Server, ServerError } from "./server.ts";

const AT_ONCE = 4;

const isRaw = ({ kind }: Reference) => kind === "file" || kind === "chunk";

export class Transfer {
  private readonly server: Server;
  private readonly path: string;
  private readonly objects: ObjectStore;
  private readonly signal: AbortSignal;
  /** What the server has, each as its hash and its kind. */
  private readonly there = new Set<string>();

  constructor(server: Server, attempt: string, objects: ObjectStore, signal: AbortSignal) {
    this.server = server;
    this.path = `/attempts/${attempt}/objects`;
    this.objects = objects;
    this.signal = signal;
  }

  /** The cells of a revision, without its files. */
  async draft(hash: Hash): Promise<Draft> {
    const read = (hash: Hash) =>
      this.get(hash, async (response): Promise<[Hash, Bytes]> => {
        const bytes = await response.bytes();
        return [hashBytes(bytes), bytes];
      });
    const revision = await readObject({ read }, hash, "revision");
    const cells: Cell[] = [];
    await inParallel([...revision.cells.entries()], AT_ONCE, async ([index, { cell }]) => {
      cells[index] = await readObject({ read }, cell, "cell");
    });
    return draftOf(revision, cells);
  }

  /** Stores these here, and all that comes with them. */
  async download(roots: readonly Reference[]): Promise<void> {
    await walk(roots, async (level) => {
      await inParallel(level, AT_ONCE, async ({ hash, kind }) => {
        const batch = await this.get(hash, async ({ body }): Promise<[Hash, ObjectBatch]> => {
          const batch = new ObjectBatch(this.objects);
          return [(await batch.writeFile(body ?? [])).hash, batch];
        });
        await commit(this.objects.catalog, await batch.statements());
        this.there.add(hash + kind);
      });
      return (await Promise.all(level.map((one) => this.childrenOf(one)))).flat();
    });
  }

  /** Sends what the server lacks of these, each after what it names. */
  async upload(references: readonly Reference[]): Promise<void> {
    const isNew = ({ hash, kind }: Reference) => !this.there.has(hash + kind);
    const raw = new Map(references.filter(isRaw).map((one) => [one.hash + one.kind, one]));
    await inParallel([...raw.values()].filter(isNew), AT_ONCE, (one) => this.put(one));
    for (const one of references) {
      if (isNew(one)) {
        await this.upload(await this.childrenOf(one));
        await this.put(one);
      }
    }
  }

  private async childrenOf(one: Reference): Promise<Reference[]> {
    return isRaw(one)
      ? []
      : referencesOf(JSON.parse(new TextDecoder().decode(await this.objects.read(one.hash))));
  }

  private async get<Value>(
    hash: Hash,
    read: (response: Response) => Promise<[found: Hash, Value]>,
  ): Promise<Value> {
    const { server, signal } = this;
    const [found, value] = await patiently(
      signal,
      () => server.request(`${this.path}/${hash}`, { signal }, read),
    );
    if (found !== hash) {
      throw new ServerError(200, `${server.origin} sent other bytes than those of ${hash}.`);
    }
    return value;
  }

  private async put({ hash, kind }: Reference): Promise<void> {
    const { server, signal, objects } = this;
    const size = await objects.sizeOf(hash);
    await patiently(signal, async () => {
      const init = {
        method: "PUT",
        signal,
        duplex: "half",
        headers: { "Content-Type": "application/octet-stream" },
        body: kind === "file" ? streamOf(piecesOf(objects, hash, size)) : await objects.read(hash),
      };
      await server.request(`${this.path}/${hash}?kind=${kind}`, init, (answer) => answer.text());
    });
    this.there.add(hash + kind);
  }
}

function streamOf(pieces: AsyncIterator<Bytes>): ReadableStream<Bytes> {
  return new ReadableStream({
    async pull(controller) {
      const next = await pieces.next();
      return next.done ? controller.close() : controller.enqueue(next.value);
    },
  });
}
