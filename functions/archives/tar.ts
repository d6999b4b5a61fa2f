/** Tar files as sequences of entries, read and written without holding one in memory. */
import { createTarDecoder, createTarPacker } from "modern-tar";
import type { Bytes } from "../chain/hash.ts";
import { unsound } from "./format.ts";

export type TarEntry = {
  readonly name: string;
  readonly size: number;
  readonly pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
};

export function tarOf(entries: AsyncIterable<TarEntry>): ReadableStream<Bytes> {
  const { readable, controller } = createTarPacker();
  async function pack(): Promise<void> {
    for await (const { name, size, pieces } of entries) {
      // Without a time, the same workflow gives the same bytes.
      const writer = controller.add({ name, size, type: "file", mtime: new Date(0) }).getWriter();
      for await (const piece of pieces) {
        await writer.write(piece);
      }
      await writer.close();
    }
    controller.finalize();
  }
  pack().catch((error) => controller.error(error));
  return readable;
}

/** Each entry must be read to its end before the next is asked for. */
export async function* entriesOf(source: AsyncIterable<Uint8Array>): AsyncGenerator<TarEntry> {
  const { readable, writable } = createTarDecoder({ strict: true });
  const writer = writable.getWriter();
  // A failure of the source, such as a limit on its size, is not the archive's.
  let failure: { error: unknown } | undefined;
  async function feed(): Promise<void> {
    for await (const piece of source) {
      if (!await writer.write(piece).then(() => true, () => false)) {
        return;
      }
    }
    await writer.close().catch(() => {});
  }
  feed().catch((error) => {
    failure = { error };
    return writer.abort(error);
  });
  async function* read<Item>(stream: ReadableStream<Item>): AsyncGenerator<Item> {
    try {
      yield* stream;
    } catch {
      throw failure?.error ?? unsound("it is not a tar file, or is cut short");
    }
  }
  for await (const { header, body } of read(readable)) {
    if (header.type === "file") {
      yield { name: header.name.replace(/^\.\//, ""), size: header.size, pieces: read(body) };
    } else {
      await body.cancel();
    }
  }
}
