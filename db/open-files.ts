/** Files that are read, written and flushed off the calling thread, which has cells to compute. */
import { closeSync, fdatasync, fstatSync, openSync, read, write } from "node:fs";
import { promisify } from "node:util";

/** `read` and `write` give how many bytes they moved, which may be fewer than asked. */
export type OpenFile = {
  read(into: Uint8Array, position: number): Promise<number>;
  write(bytes: Uint8Array): Promise<number>;
  flush(): Promise<void>;
  size(): number;
  close(): void;
};

/** `create` fails if the file is there, and the others if it is not. */
export type Opener = (path: string, purpose: "read" | "create" | "flush") => OpenFile;

const FLAGS = { read: "r", create: "wx", flush: "r+" };

export const openPortably: Opener = (path, purpose) => {
  const file = openSync(path, FLAGS[purpose]);
  return {
    read: async (into, position) =>
      (await promisify(read)(file, into, 0, into.length, position)).bytesRead,
    write: async (bytes) => (await promisify(write)(file, bytes)).bytesWritten,
    flush: () => promisify(fdatasync)(file),
    size: () => fstatSync(file).size,
    close: () => closeSync(file),
  };
};
