/**
 * Frames the buffers of one column as an Arrow IPC stream. The library writes the schema. A batch's
 * header is filled in here, since building it anew costs as much as encoding thousands of rows.
 * A chunk has one row or more, and then the bytes are the library's own, which a test holds.
 */
import {
  batchType,
  Column as ArrowColumn,
  type DataType,
  tableFromColumns,
  tableToIPC,
} from "@uwdata/flechette";
import type { Bytes } from "../chain/hash.ts";

/** The buffers are the validity bitmap, the offsets if there are any, and the values. */
export type Body = {
  readonly rows: number;
  readonly missing: number;
  readonly buffers: readonly ArrayBufferView[];
};

/** How the streams of one type begin: with the schema, and then with a dictionary that is empty. */
export type Opening = { readonly schema: Uint8Array; readonly withoutEntries: Uint8Array };

const CONTINUATION = -1;
const END_OF_STREAM = Int32Array.of(CONTINUATION, 0);

/** Flatbuffers, as 32-bit words: the tables `Message` and `DictionaryBatch`, around a body's size. */
const RECORD_MESSAGE = [[0x14, 0, 0x16000c, 0x130014, 0x4000c, 0xc], [0, 0x18, 0x3000000, 0xe0004]];
const DICTIONARY_MESSAGE = [
  [0x14, 0, 0x14000c, 0x110012, 0x4000c, 0xc],
  [0, 0x10, 0x40200, 0xa0008, 0x40000, 0x8, 0x14, 0xe0000],
];
/** The table `RecordBatch`, up to its pointer to the field nodes. */
const RECORD_BATCH = [0x10001c, 0x8000c, 0x40000, 0xe, 0x18, 0x1c];

function emptyColumn(type: DataType): ArrowColumn<unknown> {
  const ArrowBatch = batchType(type, {});
  const none = new Uint8Array();
  const offsets = Int32Array.of(0);
  const batch = new ArrowBatch({
    type,
    length: 0,
    nullCount: 0,
    validity: none,
    values: none,
    offsets,
  });
  const dictionary = "dictionary" in type ? emptyColumn(type.dictionary) : undefined;
  return new ArrowColumn([Object.assign(batch, { dictionary })]);
}

export function openingFor(type: DataType): Opening {
  const column = emptyColumn(type);
  const stream = tableToIPC(tableFromColumns([["v", column]]), { format: "stream" }) ??
    new Uint8Array();
  const view = new DataView(stream.buffer, stream.byteOffset);
  const after = (start: number) => start + 8 + view.getInt32(start + 4, true);
  // An empty dictionary has one offset, padded.
  return {
    schema: stream.slice(0, after(0)),
    withoutEntries: stream.slice(0, after(after(0)) + 8),
  };
}

export function streamOf(opening: Opening, batch: Body, dictionary?: Body): Bytes {
  const start = dictionary === undefined
    ? [opening.schema]
    : dictionary.rows === 0
    ? [opening.withoutEntries]
    : [opening.schema, ...messageOf(dictionary, DICTIONARY_MESSAGE)];
  const pieces = [...start, ...messageOf(batch, RECORD_MESSAGE), END_OF_STREAM];
  const bytes = new Uint8Array(pieces.reduce((size, piece) => size + padded(piece), 0));
  let offset = 0;
  for (const piece of pieces) {
    bytes.set(new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength), offset);
    offset += padded(piece);
  }
  return bytes;
}

function padded({ byteLength }: ArrayBufferView): number {
  return (byteLength + 7) & ~7;
}

/** Sizes and counts have 64 bits, so a zero follows each. */
function messageOf(
  { rows, missing, buffers }: Body,
  [before, after]: number[][],
): ArrayBufferView[] {
  const places: number[] = [];
  let size = 0;
  for (const buffer of buffers) {
    places.push(size, 0, buffer.byteLength, 0);
    size += padded(buffer);
  }
  const toNodes = 0x20 + 4 * places.length;
  const header = before.concat(
    [size, ...after, ...RECORD_BATCH, toNodes, rows, 0, 0, 0, 0],
    [buffers.length, ...places],
    [0, 1, rows, 0, missing, 0],
  );
  return [new Int32Array([CONTINUATION, 4 * header.length, ...header]), ...buffers];
}
